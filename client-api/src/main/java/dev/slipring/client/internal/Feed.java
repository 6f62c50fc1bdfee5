package dev.slipring.client.internal;

import dev.slipring.client.Subscription;
import org.jspecify.annotations.Nullable;

/** Where a {@link PollingLoop} gets its subscription. The loop's thread calls it, except for {@link #close()}. */
interface Feed {
    /** Returns the subscription to poll now, or null if there is none yet. */
    @Nullable
    Subscription subscription();

    /** Returns whether {@link #subscription()} is about to give up the one it has. That one is waiting, so is busy. */
    default boolean isLeaving() {
        return false;
    }

    /** Gives up a subscription whose topic has gone. Returns whether there may be another. */
    default boolean replace() {
        return false;
    }

    /** Returns whether there will never be another subscription. */
    default boolean isClosed() {
        return false;
    }

    /** Closes all that it has open, from any thread. */
    void close();
}
