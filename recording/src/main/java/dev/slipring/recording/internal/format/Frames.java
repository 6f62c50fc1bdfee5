package dev.slipring.recording.internal.format;

import dev.slipring.memory.internal.FixedBuffer;

/**
 * The body of a block of messages. Each frame begins with a word, and is padded to a multiple of 8 bytes.
 *
 * <pre>
 * message   length (4)   tag (4)     payload
 * run       -1           0           position (8)   time (8)    of the next entry; those after it count up
 * batch     -2           size (4)                               so many messages follow, and share a position
 * pad       -3           0
 * </pre>
 */
public final class Frames {
    public static final int RUN = -1;
    public static final int BATCH = -2;
    public static final int PAD = -3;
    public static final int WORD = Long.BYTES;
    public static final int RUN_BYTES = 3 * WORD;

    private Frames() {}

    public static long word(int lengthOrKind, int value) {
        return (long) value << Integer.SIZE | Integer.toUnsignedLong(lengthOrKind);
    }

    /** Returns the tag of a message, or the size of a batch. */
    public static int value(long word) {
        return (int) (word >>> Integer.SIZE);
    }

    /** Returns the bytes of a message's frame. */
    public static int bytes(int length) {
        return (length + 2 * WORD - 1) & -WORD;
    }

    /** Returns whether a body keeps the rules, and so can be walked with no further check. */
    public static boolean areSound(FixedBuffer memory, int body, Header header) {
        int stop = body + header.bodyBytes;
        long position = header.first;
        long time = 0;
        int leftInBatch = 0;
        if (body < stop && (int) memory.getLong(body) != RUN) {
            return false;
        }
        for (int at = body; at < stop; ) {
            long word = memory.getLong(at);
            int length = (int) word;
            if (length >= 0) {
                if (length > stop - at - WORD || position >= header.end) {
                    return false;
                }
                at += bytes(length);
                if (leftInBatch == 0 || --leftInBatch == 0) {
                    position++;
                }
            } else if (leftInBatch > 0) {
                return false;
            } else if (length == PAD) {
                at += WORD;
            } else if (length == BATCH && value(word) > 1) {
                leftInBatch = value(word);
                at += WORD;
            } else if (length == RUN
                    && stop - at >= RUN_BYTES
                    && memory.getLong(at + WORD) >= position
                    && memory.getLong(at + 2 * WORD) >= time) {
                position = memory.getLong(at + WORD);
                time = memory.getLong(at + 2 * WORD);
                at += RUN_BYTES;
            } else {
                return false;
            }
        }
        return leftInBatch == 0 && time <= header.time;
    }
}
