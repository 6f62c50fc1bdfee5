package dev.slipring.client.internal;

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
 * Up to 48 bytes lie in the cell's body. Otherwise the body's first word is the offset of a record in the arena. A
 * batch is its messages one after another, each a header and a payload padded to a multiple of 8.
 */
final class Entries {
    static final int HEADER_BYTES = Long.BYTES;

    private static final long BATCH = 1L << 31;

    private Entries() {}

    static long header(int tag, int length) {
        return (long) tag << Integer.SIZE | length;
    }

    static long batchHeader(int size, int length) {
        return header(size, length) | BATCH;
    }

    static boolean isBatch(long header) {
        return (header & BATCH) != 0;
    }

    static int length(long header) {
        return (int) header & Integer.MAX_VALUE;
    }

    /** Returns the tag, or the size of a batch. */
    static int tag(long header) {
        return (int) (header >>> Integer.SIZE);
    }

    static boolean isInline(int length) {
        return length <= Cell.BODY_BYTES;
    }

    /** Returns the bytes that a message takes in a batch. */
    static long framedLength(int length) {
        return HEADER_BYTES + BitUtil.align((long) length, Long.BYTES);
    }
}
