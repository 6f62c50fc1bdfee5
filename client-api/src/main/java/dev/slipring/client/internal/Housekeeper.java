package dev.slipring.client.internal;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One daemon thread that makes the system calls which publishers and subscriptions must not: it cleans up after dead
 * clients and notices topics that have gone. Every attached JVM has one, so traffic never depends on a broker. It ends
 * when nothing is attached.
 *
 * <p>Its timers decide only when to look. What it finds is decided by {@code Liveness}.
 */
final class Housekeeper implements Runnable {
    /** How often to look for a dead client that one of ours may be waiting for. */
    private static final long URGENT_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    /** How often to check the files and sweep. A topic that has gone must be noticed within a second. */
    private static final long SWEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(750);

    private static final List<AttachedTopic> TOPICS = new CopyOnWriteArrayList<>();
    private static volatile @Nullable Thread thread;

    /** Whether the thread will look again within {@link #URGENT_NANOS}. */
    private static volatile boolean urgent;

    private long lastSweepNanos = System.nanoTime();
    private @Nullable String lastFailure;

    private Housekeeper() {}

    static void watch(AttachedTopic topic) {
        TOPICS.add(topic);
        wake();
    }

    static synchronized void forget(AttachedTopic topic) {
        TOPICS.remove(topic);
        if (TOPICS.isEmpty()) {
            LockSupport.unpark(thread);
        }
    }

    /** Starts the thread, or makes it look at once at what there is to do. */
    static synchronized void wake() {
        if (thread == null) {
            Thread started = new Thread(null, new Housekeeper(), "slipring-housekeeper", 0, false);
            started.setDaemon(true);
            started.setContextClassLoader(Housekeeper.class.getClassLoader());
            started.start();
            thread = started;
        } else {
            LockSupport.unpark(thread);
        }
    }

    /** Makes the thread look soon at a topic whose flag the caller has set. It neither locks nor allocates. */
    static void hurry() {
        if (!urgent) {
            LockSupport.unpark(thread);
        }
    }

    private static synchronized boolean retireIfIdle() {
        if (!TOPICS.isEmpty()) {
            return false;
        }
        thread = null;
        return true;
    }

    @Override
    public void run() {
        boolean soon = false;
        do {
            LockSupport.parkNanos(soon ? URGENT_NANOS : lastSweepNanos + SWEEP_NANOS - System.nanoTime());
            // An interrupt meant for others must neither end this thread nor keep it from parking.
            boolean unused = Thread.interrupted();
            boolean waiting = tendAll();
            // Once more after the last urgent look, for a publisher that was held back just after it and saw no need to
            // hurry us.
            soon = waiting || urgent;
            urgent = waiting;
        } while (!retireIfIdle());
    }

    /** Returns whether any of our clients is waiting for others. */
    private boolean tendAll() {
        long now = System.nanoTime();
        boolean sweep = now - lastSweepNanos >= SWEEP_NANOS;
        lastSweepNanos = sweep ? now : lastSweepNanos;

        boolean anyWaiting = false;
        for (AttachedTopic topic : TOPICS) {
            try {
                anyWaiting |= topic.tend(sweep);
            } catch (RuntimeException | VirtualMachineError e) {
                // A damaged or truncated topic, or a full heap, must not stop the care of the others.
                report(topic, e);
            }
        }
        return anyWaiting;
    }

    private void report(AttachedTopic topic, Throwable failure) {
        if (!failure.toString().equals(lastFailure)) {
            lastFailure = failure.toString();
            LoggerFactory.getLogger(Housekeeper.class)
                    .warn("cannot look after topic '{}': {}", topic.name(), lastFailure);
        }
    }
}
