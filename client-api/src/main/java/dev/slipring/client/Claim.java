package dev.slipring.client;

import java.time.Duration;
import org.agrona.MutableDirectBuffer;

/**
 * Private space in which a message is written before it is published. The publisher reuses this object for the thread's
 * next claim, unless another thread has used it. A thread that is handed an open claim must call {@link #buffer()}
 * itself.
 *
 * <pre>{@code
 * try (Claim claim = publisher.claim(length, timeout)) {
 *     encode(claim.buffer());
 *     claim.commit(tag, timeout);
 * }
 * }</pre>
 */
public interface Claim extends AutoCloseable {
    /** Returns the space, as long as the claim. It starts with arbitrary bytes, and is empty once the claim ends. */
    MutableDirectBuffer buffer();

    /** Shortens the message, for when its length is known only once it is written. */
    void truncate(int length);

    /** Publishes the message and returns its position, or returns {@link Publisher#BACK_PRESSURED} and stays open. */
    long tryCommit(int tag);

    /** Publishes the message, waiting for room, and returns its position. The claim stays open if that fails. */
    long commit(int tag, Duration timeout) throws InterruptedException;

    /** Gives the space back unseen. Does nothing once the claim has ended. */
    void abort();

    /** Aborts, unless committed. */
    @Override
    default void close() {
        abort();
    }
}
