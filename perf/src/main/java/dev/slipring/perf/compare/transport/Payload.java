package dev.slipring.perf.compare.transport;

import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Writes the message that every contender carries.
 *
 * <pre>
 * message:  0 header | 8 the time at which it was due | 16 to the end: {@link #FILLER}
 * header:   bits 0 to 47 sequence, from 1 | 48 to 55 the sending node | 56 last of its slice
 * </pre>
 */
public final class Payload {
    public static final long LAST = 1L << 56;

    static final int TIME = 8;
    static final int BODY = 16;
    static final long FILLER = 0x5a5a_5a5a_5a5a_5a5aL;
    static final int LINE = BitUtil.CACHE_LINE_LENGTH;
    static final int NODE_SHIFT = 48;
    static final int MAX_NODES = 256;

    /** The size that is written field by field, as a codec would. Any other is copied. */
    private static final int SMALL = 32;

    final int length;

    /** How much of a claim is written and read: all of it, unless the scenario says {@code touch=first-line}. */
    final int touched;

    private final UnsafeBuffer template;

    public Payload(Settings settings) {
        length = settings.integer("size");
        if (length < BODY + Long.BYTES) {
            throw new IllegalArgumentException("a message's size must be 24 or more, not " + length);
        }
        touched = settings.is("touch", "first-line") ? Math.min(LINE, length) : length;
        template = new UnsafeBuffer(BufferUtil.allocateDirectAligned(length, LINE));
        template.setMemory(0, length, (byte) FILLER);
    }

    /** Returns the header of a node's first message. Each later one is greater by 1. */
    public static long firstHeader(int node) {
        return (long) node << NODE_SHIFT | 1;
    }

    /** Returns the message in private memory, for a transport to copy. */
    UnsafeBuffer stage(long header, long time) {
        template.putLong(0, header);
        if (time != 0) {
            template.putLong(TIME, time);
        }
        return template;
    }

    /** Writes the message in place. */
    void write(MutableDirectBuffer target, int offset, long header, long time) {
        target.putLong(offset, header);
        writeAfterHeader(target, offset, time);
    }

    void writeAfterHeader(MutableDirectBuffer target, int offset, long time) {
        target.putLong(offset + TIME, time);
        if (touched == SMALL) {
            target.putLong(offset + BODY, FILLER);
            target.putLong(offset + BODY + Long.BYTES, FILLER);
        } else {
            target.putBytes(offset + BODY, template, BODY, touched - BODY);
        }
    }
}
