package dev.slipring.client;

import java.nio.ByteBuffer;
import java.time.Duration;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * Messages that are published as one entry: all or none, at one position, with nothing between them.
 *
 * <p>They are gathered in a buffer of the calling thread's own, which grows to its largest batch, so a batch that is
 * never committed needs no cleaning up. Each message takes its length rounded up to a multiple of 8, plus 8 bytes.
 * Adding one that would take the sum past {@link TopicOptions#maxMessageLength()} throws a {@link SlipringException}
 * and leaves the batch as it was.
 *
 * <p>A batch is for one thread at a time. A call that overlaps another throws an {@link IllegalStateException}.
 */
public interface Batch {
    /** Adds an array. */
    Batch add(int tag, byte[] payload);

    /** Adds a buffer's remaining bytes, without moving it. */
    Batch add(int tag, ByteBuffer payload);

    /** Adds part of a buffer. */
    Batch add(int tag, DirectBuffer payload, int offset, int length);

    /**
     * Adds a message, and returns the space in which to encode it. The space starts with arbitrary bytes, and is good
     * until the next call that adds to this batch or commits it.
     */
    MutableDirectBuffer claim(int tag, int length);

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
