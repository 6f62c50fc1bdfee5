package dev.slipring.ring.internal;

/**
 * Where a ring's parts lie in its buffer. Zeroed memory is an empty ring at position 0.
 *
 * <pre>
 * cursors:  0 tail, 8 write | 128 head, 136 goal | 256 gates ever used | 384 revocations
 * </pre>
 *
 * @param cursorsOffset start of {@link #CURSORS_BYTES} bytes
 * @param gatesOffset start of {@code gates} slots of {@link Gates#SLOT_BYTES}
 * @param gates the most lossless cursors
 * @param cellsOffset start of {@code cells} cells
 * @param cells the capacity, a power of two
 */
public record RingLayout(int cursorsOffset, int gatesOffset, int gates, int cellsOffset, int cells) {
    public static final int CURSORS_BYTES = 512;

    static final int TAIL = 0;
    static final int WRITE = 8;
    static final int HEAD = 128;
    static final int GOAL = 136;
    static final int GATES_USED = 256;
    static final int REVOCATIONS = 384;

    public RingLayout {
        if (cells < 2 || Integer.bitCount(cells) != 1) {
            throw new IllegalArgumentException("cells must be a power of two, 2 or more, not " + cells);
        }
    }

    /** Lays the parts out one after another from offset 0. */
    public static RingLayout packed(int gates, int cells) {
        return new RingLayout(0, CURSORS_BYTES, gates, CURSORS_BYTES + gates * Gates.SLOT_BYTES, cells);
    }

    /** Returns the offset just past the cells. */
    public int end() {
        return cellsOffset + cells * Cell.BYTES;
    }
}
