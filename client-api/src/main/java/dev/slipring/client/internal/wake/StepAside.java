package dev.slipring.client.internal.wake;

import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Asks the subscribers that can attach again to detach for a moment, so that a topic can be resized under them: loops
 * that have offered to, and those of the standalone broker. It is only a request: the locks decide whether a resize may
 * go ahead.
 *
 * <pre>
 * header:  2304 the request: 0, or a random number for each   2312 the process id of the last standalone broker
 * </pre>
 *
 * A request that is left by a process that died keeps loops away for {@link #AWAY_NANOS}, once, and the broker not at
 * all. A process that is mistaken for the broker only makes a refusal come later.
 */
public final class StepAside implements AutoCloseable {
    /** The longest that a subscriber stays away for a request that is not withdrawn. */
    public static final long AWAY_NANOS = TimeUnit.SECONDS.toNanos(5);

    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(3);

    /** The broker looks once a second, and its recorder syncs before it leaves. */
    private static final long BROKER_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(10);

    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private static final int REQUEST = 2304;
    private static final int BROKER = 2312;

    private final SharedTopic topic;
    private final long request = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);

    private StepAside(SharedTopic topic) {
        this.topic = topic;
    }

    /** Returns the request that stands, or 0. */
    public static long request(SharedTopic topic) {
        return topic.buffer.getLongVolatile(REQUEST);
    }

    /** Says that this process is the standalone broker, all of whose subscribers step aside. */
    public static void offerAsBroker(SharedTopic topic) {
        topic.buffer.putLongVolatile(BROKER, ProcessHandle.current().pid());
    }

    /** Asks, and waits a little for the clients to go. It stores nothing unless there are some, and all are willing. */
    public static StepAside ask(SharedTopic topic) {
        StepAside asked = new StepAside(topic);
        if (asked.anyAlive(true) && !asked.anyAlive(false)) {
            topic.buffer.putLongVolatile(REQUEST, asked.request);
            SocketSignals.UNATTENDED.wakeSleepers(topic);
            long patienceNanos = topic.buffer.getLongVolatile(BROKER) == 0 ? PATIENCE_NANOS : BROKER_PATIENCE_NANOS;
            long startNanos = System.nanoTime();
            while (asked.anyAlive(true)
                    && System.nanoTime() - startNanos < patienceNanos
                    && !Thread.currentThread().isInterrupted()) {
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        }
        return asked;
    }

    /** A client that is leaving frees its slot before its lock, so the lock is what counts for a willing one. */
    private boolean anyAlive(boolean willing) {
        for (int client = 1; client <= topic.layout.clients(); client++) {
            if (isWilling(client) == willing
                    && (willing || topic.clients.role(client) != ClientTable.FREE)
                    && !topic.liveness.ifDead(client, () -> {})) {
                return true;
            }
        }
        return false;
    }

    private boolean isWilling(int client) {
        long broker = topic.buffer.getLongVolatile(BROKER);
        return topic.sleepers.stepsAside(client)
                || (broker != 0 && client >= topic.layout.firstSubscriber() && topic.clients.pid(client) == broker);
    }

    /** Withdraws the request. */
    @Override
    public void close() {
        if (request(topic) == request) {
            topic.buffer.compareAndSetLong(REQUEST, request, 0);
        }
    }
}
