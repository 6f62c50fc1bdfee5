package dev.slipring.ring.internal;

/**
 * One place in the ring: 64, 128, 256 or 512 bytes, of which an entry touches only the cache lines that it fills.
 *
 * <pre>
 *  0        8        16
 * +--------+--------+--------------------------------+
 * | stamp  | header |              body              |
 * +--------+--------+--------------------------------+
 * </pre>
 *
 * Header and body mean nothing to the ring. They may be read once the position is known to hold an entry, and what was
 * read is good if head had not passed the position afterwards.
 */
public final class Cell {
    public static final int MIN_BYTES = 64;
    public static final int MAX_BYTES = 512;
    public static final int HEADER_OFFSET = 8;
    public static final int BODY_OFFSET = 16;

    /** The part of the body that shares the stamp's cache line, which is all of it in the smallest cell. */
    public static final int BODY_BYTES = MIN_BYTES - BODY_OFFSET;

    private Cell() {}
}
