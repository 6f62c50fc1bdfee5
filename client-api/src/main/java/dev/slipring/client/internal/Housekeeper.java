package dev.slipring.client.internal;

import dev.slipring.client.internal.wake.Waker;
import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One daemon thread that makes the system calls which publishers and subscriptions must not: it cleans up after dead
 * clients and notices topics that have gone. Every attached JVM has one, so traffic never depends on a broker. It ends
 * when nothing is attached, and for no other reason: its loop allocates nothing outside a handler for every failure.
 *
 * <p>Its timers decide only when to look. What it finds is decided by {@code Liveness}.
 */
final class Housekeeper implements Runnable {
    /** How often to look for a dead client that one of ours may be waiting for. */
    private static final long URGENT_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    /** How often to check the files and sweep. A topic that has gone must be noticed within a second. */
    private static final long SWEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(750);

    private static final long JOIN_MILLIS = 1000;

    /** Copied at each change. */
    private static volatile Attachment[] topics = {};

    private static volatile @Nullable Thread thread;

    /** Whether the thread will look again within {@link #URGENT_NANOS}. */
    private static volatile boolean urgent;

    private static volatile boolean everSwept;

    private long lastSweepNanos = System.nanoTime();
    private @Nullable String lastFailure;

    /** A failure that could not be logged yet, as when the heap is full. */
    private @Nullable Throwable unreported;

    private String unreportedTopic = "";

    private Housekeeper() {}

    static synchronized void watch(Attachment topic) {
        Attachment[] more = Arrays.copyOf(topics, topics.length + 1);
        more[topics.length] = topic;
        if (thread == null) {
            Thread started = newThread();
            started.setDaemon(true);
            started.setContextClassLoader(Housekeeper.class.getClassLoader());
            thread = started;
            try {
                started.start();
            } catch (OutOfMemoryError e) {
                thread = null;
                throw e;
            }
        }
        topics = more;
    }

    /** Before JDK 24 a thread keeps the class loaders of all the code that was on its creator's stack. */
    @SuppressWarnings("removal")
    private static Thread newThread() {
        PrivilegedAction<Thread> create = () -> new Thread(null, new Housekeeper(), "slipring-housekeeper", 0, false);
        return Runtime.version().feature() < 24 ? AccessController.doPrivileged(create) : create.run();
    }

    /** Stops looking after topics. If they were the last, the thread has ended when this returns. */
    static void forget(List<Attachment> closed) {
        Set<Attachment> gone = new HashSet<>(closed);
        Thread ending;
        synchronized (Housekeeper.class) {
            topics =
                    Arrays.stream(topics).filter(topic -> !gone.contains(topic)).toArray(Attachment[]::new);
            if (topics.length > 0) {
                return;
            }
            ending = thread;
            thread = null;
        }
        if (ending != null && !ending.equals(Thread.currentThread())) {
            LockSupport.unpark(ending);
            try {
                // A web container looks for an application's threads as soon as that has stopped.
                ending.join(JOIN_MILLIS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }

    static List<Attachment> topics() {
        return List.of(topics);
    }

    /** Makes the thread look soon at a topic whose flag the caller has set. It neither locks nor allocates. */
    static void hurry() {
        if (!urgent) {
            LockSupport.unpark(thread);
        }
    }

    @Override
    public void run() {
        boolean soon = false;
        while (Thread.currentThread().equals(thread)) {
            try {
                LockSupport.parkNanos(soon ? URGENT_NANOS : lastSweepNanos + SWEEP_NANOS - System.nanoTime());
                // An interrupt meant for others must neither end this thread nor keep it from parking.
                boolean unused = Thread.interrupted();
                boolean waiting = tendAll();
                // Once more after the last urgent look, for a publisher that was held back just after it and saw no
                // need to hurry us.
                soon = waiting || urgent;
                urgent = waiting;
                report();
            } catch (Throwable e) {
                // Logging has failed, and is tried again in the next round.
            }
        }
    }

    /** Returns whether any of our clients is waiting for others. */
    private boolean tendAll() {
        long now = System.nanoTime();
        // The first look is a sweep, so that its classes are initialised early. One that meets a full heap never is.
        boolean sweep = now - lastSweepNanos >= SWEEP_NANOS || !everSwept;
        lastSweepNanos = sweep ? now : lastSweepNanos;
        everSwept = true;

        boolean anyWaiting = false;
        for (Attachment topic : topics) {
            try {
                anyWaiting |= topic.tend(sweep);
            } catch (Throwable e) {
                // A damaged or truncated topic, or a full heap, must not stop the care of the others.
                unreported = e;
                unreportedTopic = topic.shared.name;
            }
        }
        if (sweep) {
            Waker.closeDeadConnections();
        }
        return anyWaiting;
    }

    private void report() {
        Throwable failure = unreported;
        if (failure != null && !failure.toString().equals(lastFailure)) {
            LoggerFactory.getLogger(Housekeeper.class)
                    .warn("cannot look after topic '{}', and will try again: {}", unreportedTopic, failure.toString());
            lastFailure = failure.toString();
        }
        unreported = null;
    }
}
