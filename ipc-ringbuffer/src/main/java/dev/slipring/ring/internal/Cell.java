package dev.slipring.ring.internal;

/**
 * One cache line of the ring.
 *
 * <pre>
 *  0        8        16                               64
 * +--------+--------+--------------------------------+
 * | stamp  | header |              body              |
 * +--------+--------+--------------------------------+
 * </pre>
 *
 * Header and body mean nothing to the ring, except that bits 16 to 23 of every header must be zero: any writer or
 * reader may store a zero there at any time, to bring the line into its cache. They may be read once the stamp is
 * {@code READY} in the reader's lap, and what was read is good if head had not passed the position afterwards.
 */
public final class Cell {
    public static final int BYTES = 64;
    public static final int HEADER_OFFSET = 8;
    public static final int ZERO_BYTE_OFFSET = 10;
    public static final int BODY_OFFSET = 16;
    public static final int BODY_BYTES = BYTES - BODY_OFFSET;

    private Cell() {}

    /** Brings a cell's line into this cache for writing, by the byte that anybody may zero at any time. */
    public static void touch(Memory memory, long cell) {
        memory.putByte(cell + ZERO_BYTE_OFFSET, (byte) 0);
    }
}
