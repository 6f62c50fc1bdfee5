package dev.slipring.perf.recording;

import dev.slipring.client.Message;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** What every contender's reader does with a message: it reads all of it, and checks its number and its sum. */
final class Tally {
    private long count;

    static void number(UnsafeBuffer message, long number) {
        message.putLong(0, number);
        message.putLong(message.capacity() - Long.BYTES, number);
    }

    /** Apart from the other {@code accept}, so that each loop is compiled for one kind of buffer. */
    void accept(Message message) {
        DirectBuffer payload = message.payload();
        long sum = 0;
        for (int at = 0, length = message.length(); at < length; at += Long.BYTES) {
            sum += payload.getLong(at);
        }
        check(sum);
    }

    void accept(DirectBuffer buffer, int offset, int length) {
        long sum = 0;
        for (int at = 0; at < length; at += Long.BYTES) {
            sum += buffer.getLong(offset + at);
        }
        check(sum);
    }

    private void check(long sum) {
        if (sum != 2 * count) {
            throw new IllegalStateException("message " + count + " is missing or wrong");
        }
        count++;
    }

    long count() {
        return count;
    }
}
