package dev.slipring.cli.demo;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * The demo's messages. The tag is the publisher's number, and the payload is a sequence number, the time of sending (0
 * if not timed) and filling. The length and the filling follow from those three, so a reader can check every byte.
 */
final class DemoMessages {
    /** The tag of the empty message that follows all others. */
    static final int END_TAG = 0;

    private static final int SEQUENCE_OFFSET = 0;
    private static final int SENT_OFFSET = 8;
    private static final int FILLING_OFFSET = 16;
    private static final int MIN_LENGTH = 24;
    private static final long STEP = 0x9E3779B97F4A7C15L;

    private DemoMessages() {}

    /** Returns a length: mostly one that fits a cell, now and then up to 1 KiB or 64 KiB, and rarely 1 MiB. */
    static int length(int publisher, long sequence) {
        if (sequence % 100_000 == 99_999) {
            return 1 << 20;
        }
        int longest = sequence % 1000 == 999 ? 64 << 10 : sequence % 10 == 9 ? 1 << 10 : 48;
        return MIN_LENGTH + (int) (seed(publisher, sequence, 0) >>> 40) % (longest - MIN_LENGTH + 1);
    }

    /** Fills the whole buffer, which has the message's length. */
    static void write(MutableDirectBuffer payload, int publisher, long sequence, long sentNanos) {
        payload.putLong(SEQUENCE_OFFSET, sequence);
        payload.putLong(SENT_OFFSET, sentNanos);
        long word = seed(publisher, sequence, sentNanos);
        int length = payload.capacity();
        int at = FILLING_OFFSET;
        for (; at + Long.BYTES <= length; at += Long.BYTES, word += STEP) {
            payload.putLong(at, word);
        }
        for (; at < length; at++, word >>>= Byte.SIZE) {
            payload.putByte(at, (byte) word);
        }
    }

    /** Returns whether a payload of the right length is what {@link #write} makes. */
    static boolean isIntact(DirectBuffer payload, int publisher) {
        long word = seed(publisher, sequence(payload), sentNanos(payload));
        long difference = 0;
        int length = payload.capacity();
        int at = FILLING_OFFSET;
        for (; at + Long.BYTES <= length; at += Long.BYTES, word += STEP) {
            difference |= payload.getLong(at) ^ word;
        }
        for (; at < length; at++, word >>>= Byte.SIZE) {
            difference |= payload.getByte(at) ^ (byte) word;
        }
        return difference == 0;
    }

    /** Returns the sequence number, or -1 if the payload is too short to be one of the demo's. */
    static long sequence(DirectBuffer payload) {
        return payload.capacity() < MIN_LENGTH ? -1 : payload.getLong(SEQUENCE_OFFSET);
    }

    static long sentNanos(DirectBuffer payload) {
        return payload.getLong(SENT_OFFSET);
    }

    private static long seed(int publisher, long sequence, long sentNanos) {
        return (2 * sequence + publisher) * STEP + sentNanos;
    }
}
