package dev.slipring.client;

import dev.slipring.client.internal.os.Platform;
import dev.slipring.client.internal.subscribe.HeapMessage;
import java.nio.charset.StandardCharsets;
import org.agrona.DirectBuffer;

/**
 * A message, read in place. The object and its payload are reused after the handler returns: copy or {@link #retain()}
 * what is needed later. Using them late gives an exception or meaningless bytes, never a crash.
 */
public interface Message {
    /** Makes a message for testing a handler, with a copy of the payload. It needs no topic, and stays valid. */
    static Message of(int tag, byte[] payload) {
        return of(tag, payload, 0, 1);
    }

    /** As {@link #of(int, byte[])}, with a position other than 0 or a delivery count other than 1. */
    static Message of(int tag, byte[] payload, long position, int deliveryCount) {
        Platform.check();
        return new HeapMessage(tag, payload, position, deliveryCount);
    }

    /** Returns a read-only view of the payload, from index 0 to its capacity. */
    DirectBuffer payload();

    /** Returns a copy of the payload. */
    default byte[] bytes() {
        DirectBuffer payload = payload();
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes);
        return bytes;
    }

    /** Returns the payload decoded as UTF-8. Bytes that are not UTF-8 become U+FFFD. */
    default String text() {
        return new String(bytes(), StandardCharsets.UTF_8);
    }

    /** Returns the payload's length in bytes. */
    int length();

    /** Returns the tag that the publisher gave. */
    int tag();

    /** Returns the position. The messages of a batch share one. */
    long position();

    /** Returns the message's place in its batch, from 0. */
    int batchIndex();

    /** Returns the number of messages at this position: 1 for a message published alone. */
    int batchSize();

    /** Returns how often a group has been given this message, this time included. Outside a group it is 1. */
    int deliveryCount();

    /**
     * Keeps the message readable until the result is closed, however far the topic moves on. A payload in the arena
     * stays there under a hazard slot; one that fits its cell is copied. Call this from the handler.
     *
     * @throws SlipringException if the subscription already holds {@link TopicOptions#maxRetained()} hazard slots
     */
    RetainedMessage retain();

    /** As {@link #retain()}, without allocating: refills and returns an earlier result that has been closed. */
    RetainedMessage retain(RetainedMessage closed);
}
