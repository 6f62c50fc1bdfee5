package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Waitable;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.Waiter;
import dev.slipring.ring.internal.Ring;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What all kinds of subscription share: opening, the two polls, sleeping and retaining. */
public abstract class Reader extends Client implements Subscription, Waitable {
    public final Ring ring;
    final Delivery message;

    /** Nothing at or above this position is delivered. */
    public final long end;

    private final Retention retention;
    private final String description;
    private @Nullable Sleeper ownSleeper;
    private volatile @Nullable Waiter sleepingIn;
    private long ticket;
    private boolean announced;
    private long pollStartNanos;

    /** The timeout of the blocking poll that is under way, or -1. */
    private long pollTimeoutNanos = -1;

    protected Reader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat);
        this.ring = topic.ring;
        this.end = spec.end;
        this.description = "kind=" + spec.kind + (spec.name.isEmpty() ? "" : ", name=" + spec.name);
        this.retention = new Retention(topic, id);
        this.message = new Delivery(topic, retention);
        // A late publisher may still hold a ticket of this slot's last client, and must not match one of ours.
        this.ticket = topic.clients.serial(id) << 40;
    }

    /** Delivers up to {@code limit} messages, and all that were there at the start if that is fewer. */
    protected abstract int read(MessageHandler handler, int limit);

    /** Returns whether {@link #read} might deliver something or move on. It stores nothing. */
    public abstract boolean hasWork();

    /** Returns whether {@link #end} is reached. */
    protected abstract boolean isFinished();

    /** Called each time that a thread which waits for this reader looks in vain. */
    void foundNoWork() {}

    /** Called before that thread sleeps. */
    void goingToSleep() {}

    /** A kind of reader that has timers overrides this. It is called between {@code enter} and {@code exit}. */
    @Override
    public long nanosUntilWork() {
        return NEVER;
    }

    @Override
    public final Subscription source() {
        return this;
    }

    @Override
    public final boolean hasEnded() {
        enter();
        try {
            return isFinished();
        } finally {
            exit();
        }
    }

    @Override
    public final int poll(MessageHandler handler, int limit) {
        return poll(handler, limit, 0, -1);
    }

    @Override
    public final int poll(MessageHandler handler, int limit, Duration timeout) throws InterruptedException {
        long timeoutNanos = Backoff.toNanos(timeout);
        long startNanos = System.nanoTime();
        Backoff.checkInterrupt();
        int count = poll(handler, limit, startNanos, timeoutNanos);
        while (count == 0 && !hasEnded()) {
            Backoff.checkInterrupt();
            long leftNanos = timeoutNanos - (System.nanoTime() - startNanos);
            if (leftNanos <= 0) {
                break;
            }
            if (!await(leftNanos)) {
                checkOpen();
                break;
            }
            count = poll(handler, limit, startNanos, timeoutNanos);
        }
        return count;
    }

    private int poll(MessageHandler handler, int limit, long startNanos, long timeoutNanos) {
        if (limit < 1) {
            throw new IllegalArgumentException("a poll's limit must be at least 1, not " + limit);
        }
        enter();
        pollStartNanos = startNanos;
        pollTimeoutNanos = timeoutNanos;
        message.beginPoll();
        try {
            return read(handler, limit);
        } finally {
            message.endPoll();
            exit();
        }
    }

    /**
     * Returns whether the poll that is under way blocks, and has run out of time or been interrupted. {@link #read}
     * asks after user code that delivers nothing, which the poll's limit does not bound.
     */
    public final boolean isOverdue() {
        return pollTimeoutNanos >= 0
                && (System.nanoTime() - pollStartNanos >= pollTimeoutNanos
                        || Thread.currentThread().isInterrupted());
    }

    private boolean await(long timeoutNanos) throws InterruptedException {
        Sleeper sleeper = ownSleeper;
        if (sleeper == null) {
            enter();
            try {
                sleeper = new Sleeper(this);
                ownSleeper = sleeper;
            } finally {
                exit();
            }
        }
        try {
            return sleeper.await(timeoutNanos);
        } catch (IllegalStateException e) {
            // Closing the subscription closes its sleeper, and it is the subscription that the caller knows.
            checkOpen();
            throw e;
        }
    }

    @Override
    public void acknowledge() {
        throw notManual();
    }

    @Override
    public void acknowledge(long position) {
        throw notManual();
    }

    static IllegalStateException notManual() {
        return new IllegalStateException("this subscription was not opened with manualAcknowledge()");
    }

    /** Returns false if the reader is closed or its topic has gone. Otherwise {@link #endWait()} must follow. */
    final boolean beginWait(Waiter waiter) {
        try {
            enter();
        } catch (RuntimeException e) {
            if (isOpen()) {
                throw e;
            }
            return false;
        }
        // Before the sleeper next reads our state, so that a closer sees one or the other.
        sleepingIn = waiter;
        return true;
    }

    /** Returns whether a poll might deliver something, move on or fail. */
    final boolean isWorthPolling() {
        if (!isOpen()) {
            return true;
        }
        // Before the look for work, so that what was published up to then is still delivered.
        boolean retired = topic.isRetired();
        if (hasWork()) {
            return true;
        }
        foundNoWork();
        if (retired) {
            lose("was deleted or replaced");
        }
        return retired;
    }

    final boolean isAnnounced() {
        return isOpen() && topic.sleepers.ticket(id) == ticket;
    }

    public final void announceSleep() {
        goingToSleep();
        announced = true;
        topic.sleepers.announce(id, ++ticket);
    }

    final void endWait() {
        try {
            sleepingIn = null;
            if (announced && isOpen()) {
                topic.sleepers.withdraw(id);
            }
            announced = false;
        } finally {
            exit();
        }
    }

    @Override
    protected final void rouse() {
        Waiter waiter = sleepingIn;
        if (waiter != null) {
            waiter.rouse();
        }
    }

    @Override
    protected final void dispose(boolean mappingIsOurs) {
        retention.close(mappingIsOurs);
        if (ownSleeper != null) {
            ownSleeper.close();
        }
    }

    @Override
    protected final String noun() {
        return "subscription";
    }

    @Override
    public String toString() {
        String state = isOpen() ? "" : isClosed() ? ", closed" : ", gone";
        return "Subscription[topic=" + topic.name + ", " + description + state + "]";
    }
}
