package dev.slipring.client.internal.tables;

import org.agrona.concurrent.AtomicBuffer;

/**
 * The words of a lease that say when and how its job is retried.
 *
 * <pre>
 * 32 start of the back-off (ms since 1970)   40 its length (ms)   48 the progress word as of the last exception
 * </pre>
 *
 * Only the lease's owner stores them, and the CAS that makes the job an orphan publishes them. They steer and never
 * guard: whatever they hold, the job stays and falls due within a worker's cap.
 *
 * <p>The time is the wall clock's, the only one that is the same in every time namespace and after a reboot. A job
 * waits only while that clock is <em>inside</em> its back-off, so a step out of it either way makes one retry early.
 */
public final class RetryState {
    private static final int SINCE = 32;
    private static final int LENGTH = 40;
    private static final int THROWN = 48;

    private final SharedTopic topic;
    private final AtomicBuffer buffer;

    public RetryState(SharedTopic topic) {
        this.topic = topic;
        this.buffer = topic.buffer;
    }

    /** Forgets the lease's last job. */
    void reset(int lease) {
        buffer.putLong(offset(lease) + THROWN, 0);
    }

    /** Starts a back-off: before a retry, in case the worker dies in it, and again if it throws. */
    public void backOff(int lease, long nowMillis, long millis) {
        buffer.putLong(offset(lease) + SINCE, nowMillis);
        buffer.putLong(offset(lease) + LENGTH, millis);
    }

    /** Notes that the present delivery ended in an exception. One that ends without this note was a death. */
    public void noteException(int lease) {
        buffer.putLong(offset(lease) + THROWN, topic.leases.progress(lease));
    }

    /** Returns whether the last delivery of a waiting job ended in its worker's death. */
    public boolean endedInDeath(int lease) {
        return topic.leases.deliveries(lease) != 0
                && buffer.getLong(offset(lease) + THROWN) != topic.leases.progress(lease);
    }

    /** Returns when the back-off of a waiting job began, or 0 if it has none, as before its first retry. */
    public long since(int lease) {
        return topic.leases.deliveries(lease) > 1 ? buffer.getLong(offset(lease) + SINCE) : 0;
    }

    /** Returns how long a waiting job has still to wait, from 0 to the cap. */
    public long millisUntilDue(int lease, long capMillis) {
        long since = since(lease);
        if (since == 0) {
            return 0;
        }
        long length = Math.min(buffer.getLong(offset(lease) + LENGTH), capMillis);
        // The clock is read last, so that it is not before a failure that has only just happened.
        long elapsed = System.currentTimeMillis() - since;
        return elapsed >= 0 && elapsed < length ? length - elapsed : 0;
    }

    private int offset(int lease) {
        return topic.layout.leaseOffset(lease);
    }
}
