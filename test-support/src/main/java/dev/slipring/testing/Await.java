package dev.slipring.testing;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Waits for what must happen sooner or later. The limit only ends a hang: it is no measure of speed. */
public final class Await {
    /** Longer than anything takes on a crowded machine. */
    public static final Duration PATIENCE = Duration.ofSeconds(60);

    private Await() {}

    /** Returns once the condition holds, or fails with what was awaited. */
    public static void until(String what, BooleanSupplier condition) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                throw new AssertionError("still waiting for " + what + " after " + PATIENCE);
            }
            LockSupport.parkNanos(500_000);
        }
    }
}
