package dev.slipring.examples.marketdata;

import static java.nio.ByteOrder.BIG_ENDIAN;

import org.agrona.DirectBuffer;

/**
 * The parts of Nasdaq TotalView-ITCH 5.0 that a book needs. Offsets count from the type byte; numbers are big-endian.
 */
final class Itch {
    static final int LOCATES = 1 << 16;
    static final int SYMBOL_BYTES = 8;
    static final int MAX_LENGTH = 50;

    static final int LOCATE = 1;
    /** In A, F, E, C, X, D and U. */
    static final int ORDER = 11;

    static final int ADD_SIDE = 19;
    static final int ADD_SHARES = 20;
    static final int ADD_SYMBOL = 24;
    static final int ADD_PRICE = 32;
    /** In E, C and X. */
    static final int SHARES_TAKEN = 19;

    static final int REPLACE_ORDER = 19;
    static final int REPLACE_SHARES = 27;
    static final int REPLACE_PRICE = 31;

    private Itch() {}

    /** Returns the length of a type of message, or 0 if the type is unknown. */
    static int length(int type) {
        return switch (type) {
            case 'S', 'W' -> 12;
            case 'B', 'D' -> 19;
            case 'N', 'Y' -> 20;
            case 'h' -> 21;
            case 'X' -> 23;
            case 'H' -> 25;
            case 'L' -> 26;
            case 'K' -> 28;
            case 'E' -> 31;
            case 'J', 'U', 'V' -> 35;
            case 'A', 'C' -> 36;
            case 'R' -> 39;
            case 'F', 'Q' -> 40;
            case 'P' -> 44;
            case 'O' -> 48;
            case 'I' -> 50;
            default -> 0;
        };
    }

    static int locate(DirectBuffer message) {
        return Short.toUnsignedInt(message.getShort(LOCATE, BIG_ENDIAN));
    }

    static long unsignedInt(DirectBuffer message, int offset) {
        return Integer.toUnsignedLong(message.getInt(offset, BIG_ENDIAN));
    }
}
