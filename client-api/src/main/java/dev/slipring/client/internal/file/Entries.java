package dev.slipring.client.internal.file;

import dev.slipring.memory.internal.Memory;
import dev.slipring.ring.internal.Cell;
import org.agrona.BitUtil;

/**
 * How messages are laid out in cells and batches.
 *
 * <pre>
 * header:  63                           32  31  30                0
 *         +-------------------------------+---+-------------------+
 *         | tag, or the size of the batch | B |      length       |     B: the bytes are a batch
 *         +-------------------------------+---+-------------------+
 * </pre>
 *
 * What fits lies in the cell's body. Otherwise the body's first word is the record's offset in the arena. A batch is
 * its messages one after another, each a header and a payload padded to a multiple of 8.
 */
public final class Entries {
    public static final int HEADER_BYTES = Long.BYTES;

    private static final long BATCH = 1L << 31;

    private Entries() {}

    public static long header(int tag, int length) {
        return (long) tag << Integer.SIZE | length;
    }

    public static long batchHeader(int size, int length) {
        return header(size, length) | BATCH;
    }

    public static long headerIn(Memory memory, int cell) {
        return memory.getLong(memory.at(cell) + Cell.HEADER_OFFSET);
    }

    /** Returns the offset in the arena that a cell gives, unchecked. */
    public static long referenceIn(Memory memory, int cell) {
        return memory.getLong(memory.at(cell) + Cell.BODY_OFFSET);
    }

    public static boolean isBatch(long header) {
        return (header & BATCH) != 0;
    }

    public static int length(long header) {
        return (int) header & Integer.MAX_VALUE;
    }

    /** Returns the tag, or the size of a batch. */
    public static int tag(long header) {
        return (int) (header >>> Integer.SIZE);
    }

    /** Returns the bytes that a message takes in a batch. */
    public static long framedLength(int length) {
        return HEADER_BYTES + BitUtil.align((long) length, Long.BYTES);
    }
}
