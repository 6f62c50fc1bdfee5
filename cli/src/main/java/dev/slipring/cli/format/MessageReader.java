package dev.slipring.cli.format;

import dev.slipring.client.internal.support.Sizes;
import java.io.IOException;

/**
 * Cuts a stream into messages. It hands each over without waiting for more input, and its memory is bounded by the
 * longest message that the topic carries.
 */
public abstract class MessageReader {
    /** The length of the longest message. */
    final int limit;

    // The current message, valid until the next.
    public byte[] bytes = new byte[0];
    public int offset;
    public int length;
    public int tag;

    MessageReader(int limit, int tag) {
        this.limit = limit;
        this.tag = tag;
    }

    /** Moves to the next message, or returns false at the end. An exception's message gives the cause. */
    public abstract boolean next() throws IOException;

    /** Returns where the current or the faulty message begins, such as "line 3"; empty if that says nothing. */
    public abstract String place();

    /** Returns about how many bytes have been read ahead of the current message. */
    public int readAhead() {
        return 0;
    }

    /** Returns whether the input ended in the middle of the current message, where a delimiter was due. */
    public boolean endedWithoutDelimiter() {
        return false;
    }

    final boolean found(byte[] array, int from, int count) {
        bytes = array;
        offset = from;
        length = count;
        return true;
    }

    final IOException tooLong(String what) {
        return new IOException(what + " is longer than the topic's maximum of " + limit + " bytes ("
                + Sizes.format(limit) + ").\nThat is a quarter of the arena: create the topic with a larger --arena"
                + " (up to 1g), or check --format.");
    }
}
