package dev.slipring.cli.options;

import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a tag: 32 bits, written signed, unsigned or as {@code 0x} and hex digits. */
public final class TagConverter implements ITypeConverter<Integer> {
    public static final String RANGE = "a whole number from -2147483648 to 4294967295";

    public static boolean fits(long value) {
        return value >= Integer.MIN_VALUE && value < 1L << Integer.SIZE;
    }

    @Override
    public Integer convert(String text) {
        try {
            long value = text.startsWith("0x") ? Long.parseLong(text.substring(2), 16) : Long.parseLong(text);
            if (fits(value)) {
                return (int) value;
            }
        } catch (NumberFormatException e) {
            // Answered as one out of range is.
        }
        throw new TypeConversionException("'" + text + "' is not " + RANGE);
    }
}
