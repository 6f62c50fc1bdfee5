package dev.slipring.service.internal.shared;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** Puts off freeing something until it has been retired and its last user has left. Wait-free for users. */
public final class Pins {
    private static final int RETIRED = 1;
    private static final int PIN = 2;

    private final AtomicInteger state = new AtomicInteger();
    private final AtomicBoolean freed = new AtomicBoolean();
    private final Runnable free;

    /** {@code free} runs once, on whichever thread is last. */
    public Pins(Runnable free) {
        this.free = free;
    }

    /** Becomes a user, or returns false if the thing is retired. */
    public boolean tryPin() {
        if ((state.getAndAdd(PIN) & RETIRED) == 0) {
            return true;
        }
        unpin();
        return false;
    }

    public void unpin() {
        if (state.addAndGet(-PIN) == RETIRED) {
            freeOnce();
        }
    }

    public void retire() {
        if (state.getAndUpdate(seen -> seen | RETIRED) == 0) {
            freeOnce();
        }
    }

    private void freeOnce() {
        if (freed.compareAndSet(false, true)) {
            free.run();
        }
    }
}
