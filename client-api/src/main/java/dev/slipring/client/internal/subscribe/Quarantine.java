package dev.slipring.client.internal.subscribe;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Lets this JVM run one job at a time of those whose last worker died.
 *
 * <p>A job that kills its JVM ends the jobs of the other threads too, and nobody can tell which was to blame. Retried
 * together they would die together, until all were dead letters. Retried one by one, each healthy job loses one
 * delivery. A long job keeps the others waiting only for a while, which is longer for those that have failed again.
 */
final class Quarantine {
    private static final long FIRST_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(5);
    private static final long LATER_PATIENCE_NANOS = TimeUnit.MINUTES.toNanos(5);

    /** One job's stay. Stays are told apart by identity. */
    static final class Turn {
        private final long startNanos = System.nanoTime();
    }

    private static final AtomicReference<@Nullable Turn> CURRENT = new AtomicReference<>();

    private Quarantine() {}

    /** Returns whether a job that has had so many deliveries may go in now. */
    static boolean admits(int deliveries) {
        return admits(CURRENT.get(), deliveries);
    }

    private static boolean admits(@Nullable Turn current, int deliveries) {
        return current == null
                || System.nanoTime() - current.startNanos
                        >= (deliveries > 1 ? LATER_PATIENCE_NANOS : FIRST_PATIENCE_NANOS);
    }

    /** Returns a turn, which must be given to {@link #leave}, or null if the job must wait. */
    static @Nullable Turn tryEnter(int deliveries) {
        Turn current = CURRENT.get();
        Turn turn = new Turn();
        return admits(current, deliveries) && CURRENT.compareAndSet(current, turn) ? turn : null;
    }

    static void leave(Turn turn) {
        CURRENT.compareAndSet(turn, null);
    }
}
