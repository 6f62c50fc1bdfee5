package dev.slipring.ring.internal;

import org.agrona.BitUtil;

/**
 * Where a ring's parts lie in its buffer. Zeroed memory is an empty ring at position 0.
 *
 * <pre>
 * cursors:  0 tail, 8 write | 128 head, 136 goal | 256 gates ever used | 384 revocations | 512 disputed, 520 overtaken
 * </pre>
 *
 * @param cursorsOffset start of {@link #CURSORS_BYTES} bytes
 * @param gatesOffset start of {@code gates} slots of {@link Gates#SLOT_BYTES}
 * @param gates the most lossless cursors
 * @param lanesOffset start of {@link Lanes#bytes} bytes
 * @param lanes the most shared writers
 * @param cellsOffset start of {@code cells} cells
 * @param cells the capacity, a power of two
 * @param cellBytes the size of a cell, a power of two
 */
public record RingLayout(
        int cursorsOffset,
        int gatesOffset,
        int gates,
        int lanesOffset,
        int lanes,
        int cellsOffset,
        int cells,
        int cellBytes) {
    public static final int CURSORS_BYTES = 640;

    public static final int TAIL = 0;
    public static final int WRITE = 8;
    public static final int HEAD = 128;
    public static final int GOAL = 136;
    public static final int GATES_USED = 256;
    public static final int REVOCATIONS = 384;
    public static final int DISPUTED = 512;
    public static final int OVERTAKEN = 520;

    public RingLayout {
        if (cells < 2 || Integer.bitCount(cells) != 1) {
            throw new IllegalArgumentException("cells must be a power of two, 2 or more, not " + cells);
        }
        if (cellBytes < Cell.MIN_BYTES || cellBytes > Cell.MAX_BYTES || Integer.bitCount(cellBytes) != 1) {
            throw new IllegalArgumentException("a cell cannot have " + cellBytes + " bytes");
        }
        if (lanes < 1 || lanes > Stamp.MAX_LANE) {
            throw new IllegalArgumentException("a ring cannot have " + lanes + " lanes");
        }
    }

    /** Lays the parts out one after another from offset 0. */
    public static RingLayout packed(int gates, int lanes, int cells, int cellBytes) {
        int lanesOffset = CURSORS_BYTES + gates * Gates.SLOT_BYTES;
        int cellsOffset = BitUtil.align(lanesOffset + Lanes.bytes(lanes, cellBytes), cellBytes);
        return new RingLayout(0, CURSORS_BYTES, gates, lanesOffset, lanes, cellsOffset, cells, cellBytes);
    }

    /** Returns the offset just past the cells. */
    public int end() {
        return cellsOffset + cells * cellBytes;
    }
}
