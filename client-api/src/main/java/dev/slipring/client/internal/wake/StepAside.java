package dev.slipring.client.internal.wake;

import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Asks the subscribers that can attach again to detach for a moment, so that a topic can be resized under them. It is
 * only a request: the locks decide whether a resize may go ahead.
 *
 * <p>The topic's word is 0, or a random number for each request. One that is left by a process that died keeps
 * subscribers away for {@link #AWAY_NANOS}, once.
 */
public final class StepAside implements AutoCloseable {
    /** The longest that a subscriber stays away for a request that is not withdrawn. */
    public static final long AWAY_NANOS = TimeUnit.SECONDS.toNanos(5);

    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(3);
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    /** In the topic's header. */
    private static final int REQUEST = 2304;

    private final SharedTopic topic;
    private final long request = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);

    private StepAside(SharedTopic topic) {
        this.topic = topic;
    }

    /** Returns the request that stands, or 0. */
    public static long request(SharedTopic topic) {
        return topic.buffer.getLongVolatile(REQUEST);
    }

    /** Asks, and waits a little for the clients to go. It stores nothing unless there are some, and all are willing. */
    public static StepAside ask(SharedTopic topic) {
        StepAside asked = new StepAside(topic);
        if (asked.anyAlive(true) && !asked.anyAlive(false)) {
            topic.buffer.putLongVolatile(REQUEST, asked.request);
            SocketSignals.UNATTENDED.wakeSleepers(topic);
            long startNanos = System.nanoTime();
            while (asked.anyAlive(true)
                    && System.nanoTime() - startNanos < PATIENCE_NANOS
                    && !Thread.currentThread().isInterrupted()) {
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        }
        return asked;
    }

    /** A client that is leaving frees its slot before its lock, so the lock is what counts for a willing one. */
    private boolean anyAlive(boolean willing) {
        for (int client = 1; client <= topic.layout.clients(); client++) {
            if (topic.sleepers.stepsAside(client) == willing
                    && (willing || topic.clients.role(client) != ClientTable.FREE)
                    && !topic.liveness.ifDead(client, () -> {})) {
                return true;
            }
        }
        return false;
    }

    /** Withdraws the request. */
    @Override
    public void close() {
        if (request(topic) == request) {
            topic.buffer.compareAndSetLong(REQUEST, request, 0);
        }
    }
}
