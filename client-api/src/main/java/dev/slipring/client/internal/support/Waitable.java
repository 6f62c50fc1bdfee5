package dev.slipring.client.internal.support;

import dev.slipring.client.Subscription;
import org.jspecify.annotations.Nullable;

/**
 * A subscription that a wait set or a loop can wait for. It is worth polling when its {@link #source()} is, or when its
 * own timer is due. The thread that polls it calls these methods, between polls.
 */
public interface Waitable {
    /** What {@link #nanosUntilWork()} returns when no timer is set. */
    long NEVER = Long.MAX_VALUE;

    /**
     * Returns the subscription of a topic whose publishers are to end the wait, or null if there is none at present. It
     * is asked once for each wait.
     */
    @Nullable
    Subscription source();

    /**
     * Returns how soon a poll is worthwhile even if nothing is published: 0 for now, or {@link #NEVER}. It is asked
     * before and after each sleep, and while spinning, so it must be cheap. It must not poll the source.
     */
    long nanosUntilWork();

    /** Returns whether all has been delivered that ever will be. */
    boolean hasEnded();

    /**
     * Returns whether it has been closed, by any thread. A sleeping thread notices at once if the source is closed too,
     * and otherwise at its next timer.
     */
    boolean isClosed();
}
