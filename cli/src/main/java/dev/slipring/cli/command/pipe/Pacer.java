package dev.slipring.cli.command.pipe;

import dev.slipring.client.internal.support.Backoff;
import java.util.concurrent.locks.LockSupport;

/** Spaces messages evenly. It makes up for a late wake-up, but not for a pause, after which that would be a burst. */
final class Pacer {
    private static final long MAX_CATCH_UP_NANOS = 20_000_000;

    private final double intervalNanos;
    private long startNanos;
    private long sinceStart;

    Pacer(double perSecond) {
        this.intervalNanos = 1e9 / perSecond;
    }

    /** Returns when the next message is due. */
    void await() throws InterruptedException {
        long dueNanos = (long) (sinceStart * intervalNanos);
        long earlyNanos = dueNanos - (System.nanoTime() - startNanos);
        if (sinceStart == 0 || earlyNanos < -MAX_CATCH_UP_NANOS) {
            startNanos = System.nanoTime();
            sinceStart = 1;
            return;
        }
        for (; earlyNanos > 0; earlyNanos = dueNanos - (System.nanoTime() - startNanos)) {
            LockSupport.parkNanos(earlyNanos);
            Backoff.checkInterrupt();
        }
        sinceStart++;
    }
}
