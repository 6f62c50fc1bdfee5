package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.subscribe.Sleeper;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The thread that runs a {@link LastValueWriter}.
 *
 * <p>Readers take from the ring what the table lacks, so the writer need not be prompt. Under traffic it naps instead
 * of asking to be woken, which would cost publishers a system call for each message.
 */
public final class LastValueKeeper {
    private static final long WRITER_NAP_NANOS = TimeUnit.MICROSECONDS.toNanos(200);
    private static final long STANDBY_NAP_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final int NAPS_BEFORE_SLEEP = 50;
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    /** A writer that cannot take a step for this many tries gives up, since it holds publishers back. */
    private static final int MAX_RETRIES = 1000;

    private final LastValueWriter writer;
    private final Thread thread;
    private volatile boolean stopping;
    private @Nullable Sleeper sleeper;
    private int naps;

    /** A failure that was outlasted, and is not logged yet. */
    private @Nullable Throwable setback;

    /** What this keeper last logged, or else the one before it. A lasting cause is logged once. */
    private volatile String lastFailure;

    private LastValueKeeper(LastValueWriter writer, String lastFailure) {
        this.lastFailure = lastFailure;
        this.writer = writer;
        this.thread = new Thread(null, this::run, "slipring-last-values-" + writer.topic.name, 0, false);
    }

    public static LastValueKeeper start(LastValueWriter writer, @Nullable LastValueKeeper ended) {
        LastValueKeeper keeper = new LastValueKeeper(writer, ended == null ? "" : ended.lastFailure);
        // A rehearsal of the way out of a failure, since no class can be loaded while the heap is full.
        boolean unused = keeper.isLasting(new OutOfMemoryError());
        LockSupport.parkNanos(0);
        keeper.thread.setDaemon(true);
        keeper.thread.start();
        return keeper;
    }

    public boolean hasEnded() {
        return !thread.isAlive();
    }

    private void run() {
        try (writer) {
            try {
                keep();
                finish();
            } catch (Throwable e) {
                // Before closing, which needs the heap that this waits for.
                reportEnd(e);
            } finally {
                if (sleeper != null) {
                    sleeper.close();
                }
            }
        } catch (RuntimeException | Error e) {
            reportEnd(e);
        }
    }

    /** Outlasts a passing failure, such as a full heap, with its gate in place: a new writer could find values lost. */
    private void keep() {
        int failures = 0;
        while (!stopping) {
            try {
                boolean moved = writer.step();
                failures = 0;
                rest(moved);
                warnOfSetback();
            } catch (Throwable e) {
                if (isLasting(e) || ++failures > MAX_RETRIES) {
                    throw e;
                }
                setback = e;
                LockSupport.parkNanos(RETRY_NANOS);
            }
            // An interrupt meant for others must neither end this thread nor keep it from parking.
            boolean unused = Thread.interrupted();
        }
    }

    private boolean isLasting(Throwable failure) {
        return is(failure, Reason.DAMAGED) || !writer.isOpen();
    }

    private static boolean is(Throwable failure, Reason reason) {
        return failure instanceof SlipringException ours && ours.reason() == reason;
    }

    private void rest(boolean moved) {
        naps = moved ? 0 : Math.min(naps + 1, NAPS_BEFORE_SLEEP);
        if (!writer.hasWork() && naps == NAPS_BEFORE_SLEEP) {
            sleep();
        } else if (!writer.isWriting() || !writer.hasWork()) {
            LockSupport.parkNanos(writer.isWriting() ? WRITER_NAP_NANOS : STANDBY_NAP_NANOS);
        }
    }

    private void sleep() {
        if (sleeper == null) {
            sleeper = new Sleeper(writer);
        }
        try {
            sleeper.await(Long.MAX_VALUE);
        } catch (InterruptedException e) {
            // This is how stop ends the sleep.
        }
    }

    private void warnOfSetback() {
        if (setback != null) {
            warn("went on keeping the last values of topic '{}' after {}", setback);
            setback = null;
        }
    }

    /** Logging needs the heap too, so it is tried until there is some. */
    private void reportEnd(Throwable cause) {
        for (int tries = 0; !is(cause, Reason.TOPIC_GONE); tries++) {
            try {
                warn("stopped keeping the last values of topic '{}': {}", cause);
                return;
            } catch (OutOfMemoryError e) {
                if (tries == MAX_RETRIES) {
                    throw e;
                }
                LockSupport.parkNanos(RETRY_NANOS);
            }
        }
    }

    private void warn(String format, Throwable cause) {
        String text = cause instanceof SlipringException ? cause.getMessage() : cause.toString();
        String failure = format + text;
        if (!failure.equals(lastFailure)) {
            LoggerFactory.getLogger(LastValueKeeper.class).warn(format, writer.topic.name, text);
            lastFailure = failure;
        }
    }

    /** Leaves the table complete, unless another broker is writing it. */
    private void finish() {
        long end = writer.ring.tail();
        boolean moved = true;
        while (moved && writer.position() < end) {
            moved = writer.step();
        }
    }

    /** Returns once the thread has applied what was published before the call, and detached. */
    public void stop() {
        stopping = true;
        thread.interrupt();
        boolean interrupted = false;
        while (thread.isAlive()) {
            try {
                thread.join();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
