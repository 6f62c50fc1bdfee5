package dev.slipring.client;

import org.agrona.DirectBuffer;

/**
 * A message, read in place. The object and its payload are reused after the handler returns: copy or {@link #retain()}
 * what is needed later. Using them late gives an exception or meaningless bytes, never a crash.
 */
public interface Message {
    /** Returns a read-only view of the payload, from index 0 to its capacity. */
    DirectBuffer payload();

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
     * stays there under a hazard slot; one of up to 48 bytes is copied. Call this from the handler.
     *
     * @throws SlipringException if the subscription already holds {@link TopicOptions#maxRetained()} hazard slots
     */
    RetainedMessage retain();

    /** As {@link #retain()}, without allocating: refills and returns an earlier result that has been closed. */
    RetainedMessage retain(RetainedMessage closed);
}
