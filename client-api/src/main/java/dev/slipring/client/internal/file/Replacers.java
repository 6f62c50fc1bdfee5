package dev.slipring.client.internal.file;

import dev.slipring.client.SlipringException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** Gives a process that has {@link TopicLock#REPLACER} a little time, for calls that have no timeout of their own. */
public final class Replacers {
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    /** The cause of a failure that is worth waiting out. */
    private static final class Busy extends Exception {
        private static final long serialVersionUID = 1;
    }

    private Replacers() {}

    /** Returns the failure of a call that found {@link TopicLock#REPLACER} taken. */
    public static SlipringException busy(String name) {
        return new SlipringException(
                SlipringException.Reason.IN_USE,
                "topic '" + name + "' is being rebuilt, restored or deleted by another process. Try again when that has"
                        + " finished.",
                new Busy());
    }

    /** Repeats an action while it fails because of such a process, for up to two seconds or until an interrupt. */
    public static <T> T outwait(Supplier<T> action) {
        long startNanos = System.nanoTime();
        while (true) {
            try {
                return action.get();
            } catch (SlipringException e) {
                if (!(e.getCause() instanceof Busy)
                        || System.nanoTime() - startNanos > PATIENCE_NANOS
                        || Thread.currentThread().isInterrupted()) {
                    throw e;
                }
            }
            LockSupport.parkNanos(RETRY_NANOS);
        }
    }
}
