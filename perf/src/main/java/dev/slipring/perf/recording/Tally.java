package dev.slipring.perf.recording;

import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** What every contender's reader does with a message: it checks the number at both ends. */
final class Tally {
    private long count;

    static void number(UnsafeBuffer message, long number) {
        message.putLong(0, number);
        message.putLong(message.capacity() - Long.BYTES, number);
    }

    void accept(DirectBuffer buffer, int offset, int length) {
        if (buffer.getLong(offset) != count || buffer.getLong(offset + length - Long.BYTES) != count) {
            throw new IllegalStateException("message " + count + " is missing or wrong");
        }
        count++;
    }

    long count() {
        return count;
    }
}
