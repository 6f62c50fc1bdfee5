package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.SlipringException;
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

    private final LastValueWriter writer;
    private final Thread thread;
    private volatile boolean stopping;

    /** Why this keeper ended, or else the one before it. A lasting cause is logged once, not at each restart. */
    private volatile String lastFailure;

    private LastValueKeeper(LastValueWriter writer, String lastFailure) {
        this.lastFailure = lastFailure;
        this.writer = writer;
        this.thread = new Thread(null, this::run, "slipring-last-values-" + writer.topic.name, 0, false);
    }

    public static LastValueKeeper start(LastValueWriter writer, @Nullable LastValueKeeper ended) {
        LastValueKeeper keeper = new LastValueKeeper(writer, ended == null ? "" : ended.lastFailure);
        keeper.thread.setDaemon(true);
        keeper.thread.start();
        return keeper;
    }

    public boolean hasEnded() {
        return !thread.isAlive();
    }

    private void run() {
        try (writer;
                Sleeper sleeper = new Sleeper(writer)) {
            int naps = 0;
            while (!stopping) {
                naps = writer.step() ? 0 : Math.min(naps + 1, NAPS_BEFORE_SLEEP);
                if (!writer.hasWork() && naps == NAPS_BEFORE_SLEEP) {
                    sleep(sleeper);
                } else if (!writer.isWriting() || !writer.hasWork()) {
                    LockSupport.parkNanos(writer.isWriting() ? WRITER_NAP_NANOS : STANDBY_NAP_NANOS);
                }
                // An interrupt meant for others must neither end this thread nor keep it from parking.
                boolean unused = Thread.interrupted();
            }
            finish();
        } catch (RuntimeException | VirtualMachineError e) {
            boolean gone =
                    e instanceof SlipringException failure && failure.reason() == SlipringException.Reason.TOPIC_GONE;
            if (!gone && !e.toString().equals(lastFailure)) {
                lastFailure = e.toString();
                LoggerFactory.getLogger(LastValueKeeper.class)
                        .warn("stopped keeping the last values of topic '{}': {}", writer.topic.name, e.getMessage());
            }
        }
    }

    private void sleep(Sleeper sleeper) {
        try {
            sleeper.await(Long.MAX_VALUE);
        } catch (InterruptedException e) {
            // This is how stop ends the sleep.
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
