package dev.slipring.client.internal.tables;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Admits one thread at a time, and costs a thread that always comes alone two plain stores. It never waits, it is not
 * reentrant, and a hold may be handed to another thread.
 *
 * <p>It is taken by CAS until one thread has taken it many times in a row, and is then <em>biased</em> to that thread,
 * which sets a flag and checks that the bias still stands. Another thread withdraws the bias, makes up for the missing
 * fence with a {@link Safepoint}, and reads the flag. The streak that earns a bias doubles each time, so threads that
 * take turns cause only a few safepoints in all.
 */
public final class BiasedLock {
    private static final int FIRST_STREAK = 1 << 10;
    private static final int LONGEST_STREAK = 1 << 30;
    private static final Bias NONE = new Bias(null);
    private static final VarHandle LOCKED;
    private static final VarHandle HELD;

    static {
        try {
            LOCKED = MethodHandles.lookup().findVarHandle(BiasedLock.class, "locked", boolean.class);
            HELD = MethodHandles.lookup().findVarHandle(Bias.class, "held", boolean.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("a field of BiasedLock is missing", e);
        }
    }

    /** Each bias has its own flag, which a thread that slept through the withdrawal may still set for an instant. */
    private static final class Bias {
        final @Nullable Thread thread;
        boolean held;

        Bias(@Nullable Thread thread) {
            this.thread = thread;
        }
    }

    private volatile Bias offered = NONE;

    /**
     * The bias whose thread may hold the lock, or none if a holder took it by CAS. It outlasts the offer until that
     * thread is known to be outside.
     */
    private volatile Bias granted = NONE;

    private volatile boolean locked;

    // The holder's.
    private @Nullable Thread last;
    private int streak;
    private int streakForBias = FIRST_STREAK;

    public boolean tryLock() {
        Bias bias = offered;
        if (bias.thread == Thread.currentThread() && !bias.held) {
            // [bias] store, load, with the fence supplied by whoever withdraws the bias.
            HELD.setOpaque(bias, true);
            if (offered == bias) {
                return true;
            }
            HELD.setRelease(bias, false);
        }
        return tryLockByCas();
    }

    private boolean tryLockByCas() {
        if (!isFree() || !LOCKED.compareAndSet(this, false, true)) {
            return false;
        }
        boolean keep = false;
        try {
            if (granted != NONE && !withdrawBias()) {
                return false;
            }
            keep = !earnsBias();
            return true;
        } finally {
            if (!keep) {
                locked = false;
            }
        }
    }

    private boolean withdrawBias() {
        offered = NONE;
        Thread other = otherBiasedThread();
        if (other != null) {
            // [bias] the other thread's half of the fence.
            StackTraceElement[] unused = Safepoint.fence(other);
        }
        if ((boolean) HELD.getVolatile(granted)) {
            return false;
        }
        granted = NONE;
        streakForBias = Math.min(LONGEST_STREAK / 2, streakForBias) * 2;
        return true;
    }

    /** Counts the streak, and turns the hold into a biased one when it is long enough. */
    private boolean earnsBias() {
        Thread thread = Thread.currentThread();
        if (last != thread) {
            last = thread;
            streak = 0;
        }
        if (++streak < streakForBias) {
            return false;
        }
        streak = 0;
        Bias bias = new Bias(thread);
        bias.held = true;
        granted = bias;
        offered = bias;
        return true;
    }

    public void unlock() {
        Bias bias = granted;
        if (bias == NONE) {
            locked = false;
        } else {
            HELD.setRelease(bias, false);
        }
    }

    /** Returns whether nobody holds the lock. To be sure of it, fence {@link #otherBiasedThread} first. */
    boolean isFree() {
        return !locked && !(boolean) HELD.getVolatile(granted);
    }

    boolean isBiasedToAnother() {
        Bias bias = granted;
        return bias != NONE && bias.thread != Thread.currentThread();
    }

    /** Returns the thread, other than the caller, that may take the lock without a fence. */
    @Nullable
    Thread otherBiasedThread() {
        Thread thread = granted.thread;
        return thread != null && thread != Thread.currentThread() && thread.isAlive() ? thread : null;
    }
}
