package dev.slipring.client;

import java.nio.ByteBuffer;
import java.time.Duration;
import org.agrona.DirectBuffer;

/**
 * Messages that are published as one entry: all or none, at one position, with nothing between them.
 *
 * <p>They are gathered in the publisher's own direct buffer, which grows to its largest batch, so a batch that is never
 * committed needs no cleaning up. Each message takes its length rounded up to a multiple of 8, plus 8 bytes. Adding one
 * that would take the sum past {@link TopicOptions#maxMessageLength()} throws a {@link SlipringException} and leaves
 * the batch as it was.
 */
public interface Batch {
    /** Adds an array. */
    Batch add(int tag, byte[] payload);

    /** Adds a buffer's remaining bytes, without moving it. */
    Batch add(int tag, ByteBuffer payload);

    /** Adds part of a buffer. */
    Batch add(int tag, DirectBuffer payload, int offset, int length);

    /** Returns whether a message of this length can still be added. */
    boolean fits(int length);

    /** Returns the number of messages. */
    int size();

    /**
     * Publishes and empties the batch, and returns its position; or returns {@link Publisher#BACK_PRESSURED} and keeps
     * the messages.
     *
     * @throws IllegalStateException if the batch is empty
     */
    long tryCommit();

    /** As {@link #tryCommit}, waiting for room. */
    long commit(Duration timeout) throws InterruptedException;
}
