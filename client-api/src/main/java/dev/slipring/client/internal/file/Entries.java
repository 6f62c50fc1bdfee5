package dev.slipring.client.internal.file;

import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Memory;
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
 * Up to 48 bytes lie in the cell's body. Otherwise the cell's header has 255 for the length, which keeps
 * {@link Cell#ZERO_BYTE_OFFSET} zero, and the body's first word has the record's offset in the arena in its low half
 * and the length in its high half. A batch is its messages one after another, each a header and a payload padded to a
 * multiple of 8.
 */
public final class Entries {
    public static final int HEADER_BYTES = Long.BYTES;

    private static final long BATCH = 1L << 31;

    private static final long LENGTH = BATCH - 1;
    private static final int IN_ARENA = 255;

    private Entries() {}

    public static long header(int tag, int length) {
        return (long) tag << Integer.SIZE | length;
    }

    public static long batchHeader(int size, int length) {
        return header(size, length) | BATCH;
    }

    /** Returns what a cell has for the header of a record. */
    public static long recordHeader(long header) {
        return (header & ~LENGTH) | IN_ARENA;
    }

    public static long recordBody(int reference, int length) {
        return (long) length << Integer.SIZE | Integer.toUnsignedLong(reference);
    }

    /** Returns the header of the entry in a cell, with its true length, or one that no arena has if it is damaged. */
    public static long headerIn(Memory memory, int cell) {
        long header = memory.getLong(cell + Cell.HEADER_OFFSET);
        if (isInline(length(header))) {
            return header;
        }
        int length = (int) (memory.getLong(cell + Cell.BODY_OFFSET) >>> Integer.SIZE);
        return length(header) == IN_ARENA && !isInline(length) ? (header & ~LENGTH) | length : header | LENGTH;
    }

    /** Returns the offset in the arena that a cell gives, unchecked. */
    public static int referenceIn(Memory memory, int cell) {
        return (int) memory.getLong(cell + Cell.BODY_OFFSET);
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

    /** Returns whether a header is of one message that lies in its cell. */
    public static boolean isShortMessage(long header) {
        return (header & 0xFFFF_FFFFL) <= Cell.BODY_BYTES;
    }

    /** Returns whether a cell's header is of one message that lies in the arena. */
    public static boolean isLongMessage(long header) {
        return (int) header == IN_ARENA;
    }

    public static boolean isInline(int length) {
        return length <= Cell.BODY_BYTES;
    }

    /** Returns the bytes that a message takes in a batch. */
    public static long framedLength(int length) {
        return HEADER_BYTES + BitUtil.align((long) length, Long.BYTES);
    }
}
