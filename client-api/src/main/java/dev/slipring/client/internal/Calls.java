package dev.slipring.client.internal;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * Counts the calls under way on a topic, so that its files are closed only after the last. Unlike a read-write lock it
 * allocates nothing, so a full heap cannot leave it held. Thread-safe.
 */
final class Calls {
    private static final int SHUT = Integer.MIN_VALUE;
    private static final long POLL_NANOS = 50_000;

    private final AtomicInteger count = new AtomicInteger();

    /** Begins a call, which must {@link #leave()}, or returns false if no more are admitted. */
    boolean enter() {
        for (int seen = count.get(); seen >= 0; seen = count.get()) {
            if (count.compareAndSet(seen, seen + 1)) {
                return true;
            }
        }
        return false;
    }

    void leave() {
        count.decrementAndGet();
    }

    /** Admits no more calls, unless one is under way. Returns whether there will never be one again. */
    boolean shutIfIdle() {
        return count.compareAndSet(0, SHUT) || count.get() == SHUT;
    }

    /** Admits no more calls, and waits for those under way, none of which waits for another process. */
    void shut() {
        count.getAndUpdate(seen -> seen | SHUT);
        while (count.get() != SHUT) {
            LockSupport.parkNanos(POLL_NANOS);
        }
    }
}
