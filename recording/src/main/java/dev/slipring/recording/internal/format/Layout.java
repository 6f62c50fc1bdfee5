package dev.slipring.recording.internal.format;

import java.nio.file.Path;

/** The files of a recording's directory. Segments are numbered from 1, without holes. */
public record Layout(Path directory) {
    public static final int MAX_SEGMENT = 2_000_000_000;

    /** The recorder begins a new segment rather than let one grow past this. Only a single block can be longer. */
    public static final int SEGMENT_BYTES = 128 << 20;

    /** No block of a segment ends beyond this. */
    public static final int MAX_SEGMENT_BYTES = 512 << 20;

    private static final String SEGMENT = ".segment";
    private static final int DIGITS = 10;

    public Path segment(int number) {
        return directory.resolve(digits(number) + SEGMENT);
    }

    public Path index(int number) {
        return directory.resolve(digits(number) + ".index");
    }

    public Path mark() {
        return directory.resolve("synced");
    }

    public Path lock() {
        return directory.resolve("recorder.lock");
    }

    public Path replays() {
        return directory.resolve("replays");
    }

    /** Returns the name that a file has until it is whole. */
    public static Path draftOf(Path file) {
        return file.resolveSibling(file.getFileName() + ".draft");
    }

    /** Returns the number in a segment's file name, or 0 for any other name. */
    public static int segmentNumber(String name) {
        if (name.length() != DIGITS + SEGMENT.length()
                || !name.endsWith(SEGMENT)
                || !name.chars().limit(DIGITS).allMatch(c -> c >= '0' && c <= '9')) {
            return 0;
        }
        long number = Long.parseLong(name, 0, DIGITS, 10);
        return number <= MAX_SEGMENT ? (int) number : 0;
    }

    private static String digits(int number) {
        String digits = Integer.toString(number);
        return "0".repeat(DIGITS - digits.length()) + digits;
    }
}
