package dev.slipring.client.internal.os;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/**
 * Decides when to ask the kernel whether one file's locks are still there. For one thread at a time.
 *
 * <p>Asking is the dearest step of a sweep. So with many files open each is asked about only now and then, and all of
 * them once one has lost its locks, since what opened that one is likely to be going through the directory.
 */
final class LockLosses {
    private static final int FILES_ASKED_PER_ROUND = 64;
    private static final long ALERT_NANOS = TimeUnit.SECONDS.toNanos(30);

    private static volatile long lastLossNanos = System.nanoTime() - ALERT_NANOS;

    private int roundsToSkip;

    /** Returns whether the lock on a byte is known to have gone. */
    boolean hasLost(int descriptor, long position, int openFiles) {
        long now = System.nanoTime();
        if (--roundsToSkip >= 0 && now - lastLossNanos >= ALERT_NANOS) {
            return false;
        }
        roundsToSkip = ThreadLocalRandom.current().nextInt(2 * (openFiles / FILES_ASKED_PER_ROUND) + 1);
        boolean lost = Boolean.FALSE.equals(Proc.listsLock(descriptor, position));
        if (lost) {
            lastLossNanos = now;
        }
        return lost;
    }
}
