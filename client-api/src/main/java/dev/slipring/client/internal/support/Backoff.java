package dev.slipring.client.internal.support;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Paces a wait that nobody signals the end of. It spins, then yields, then sleeps for an eighth of the time waited so
 * far, so that a short wait ends promptly and a long one costs next to nothing. For one thread at a time.
 */
public final class Backoff {
    private static final long SPIN_NANOS = 5_000;
    private static final long YIELD_NANOS = 200_000;
    private static final long MAX_SLEEP_NANOS = 25_000_000;
    private static final int SPINS_PER_PAUSE = 16;

    private long startNanos;
    private long timeoutNanos;

    public static void checkInterrupt() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    /** Converts a timeout of any size; a negative one counts as zero. */
    public static long toNanos(Duration timeout) {
        return Math.max(0, TimeUnit.NANOSECONDS.convert(timeout));
    }

    public void start(Duration timeout) {
        timeoutNanos = toNanos(timeout);
        startNanos = System.nanoTime();
    }

    /** Lets a little time pass, or returns false if the timeout has run out. */
    public boolean pause() throws InterruptedException {
        return pause(startNanos, timeoutNanos);
    }

    /** As {@link #pause()}, for a wait that began at the given {@code System.nanoTime()}. Thread-safe. */
    public static boolean pause(long startNanos, long timeoutNanos) throws InterruptedException {
        checkInterrupt();
        long waitedNanos = System.nanoTime() - startNanos;
        if (waitedNanos >= timeoutNanos) {
            return false;
        }
        if (waitedNanos < SPIN_NANOS) {
            for (int spin = 0; spin < SPINS_PER_PAUSE; spin++) {
                Thread.onSpinWait();
            }
        } else if (waitedNanos < YIELD_NANOS) {
            Thread.yield();
        } else {
            LockSupport.parkNanos(Math.min(Math.min(waitedNanos / 8, MAX_SLEEP_NANOS), timeoutNanos - waitedNanos));
        }
        return true;
    }
}
