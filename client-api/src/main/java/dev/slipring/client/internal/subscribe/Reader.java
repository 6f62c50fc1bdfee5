package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Waitable;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.Doorbell;
import dev.slipring.ring.internal.Ring;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What all kinds of subscription share: opening, the two polls, sleeping and retaining. */
public abstract class Reader extends Client implements Subscription, Waitable {
    public final Ring ring;
    final Delivery message;

    /** Nothing at or above this position is delivered. */
    public final long end;

    private final Retention retention;
    private @Nullable Doorbell doorbell;
    private @Nullable Sleeper ownSleeper;
    private volatile @Nullable Sleeper sleepingIn;
    private long ticket;
    private boolean announced;

    protected Reader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat);
        this.ring = topic.ring;
        this.end = spec.end;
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
    public final boolean isClosed() {
        return isDetached();
    }

    @Override
    public final int poll(MessageHandler handler, int limit) {
        if (limit < 1) {
            throw new IllegalArgumentException("a poll's limit must be at least 1, not " + limit);
        }
        enter();
        message.beginPoll();
        try {
            return read(handler, limit);
        } finally {
            message.endPoll();
            exit();
        }
    }

    @Override
    public final int poll(MessageHandler handler, int limit, Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        int count = poll(handler, limit);
        if (count > 0) {
            return count;
        }
        long startNanos = System.nanoTime();
        long timeoutNanos = Backoff.toNanos(timeout);
        for (long leftNanos = timeoutNanos; count == 0 && leftNanos > 0 && !isFinished(); ) {
            if (!await(leftNanos)) {
                break;
            }
            count = poll(handler, limit);
            leftNanos = timeoutNanos - (System.nanoTime() - startNanos);
        }
        return count;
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
        return sleeper.await(timeoutNanos);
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

    final void beginWait(Sleeper sleeper) {
        enter();
        // Before the sleeper next reads our state, so that a closer sees one or the other.
        sleepingIn = sleeper;
    }

    public final Doorbell doorbell() throws IOException {
        if (doorbell == null) {
            doorbell = new Doorbell(topic.sideFiles, id);
        }
        return doorbell;
    }

    public final void announceSleep() {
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
        Sleeper sleeper = sleepingIn;
        if (sleeper != null) {
            sleeper.rouse();
        }
    }

    @Override
    protected final void dispose(boolean mappingIsOurs) {
        retention.close(mappingIsOurs);
        if (doorbell != null) {
            doorbell.close();
        }
        if (ownSleeper != null) {
            ownSleeper.close();
        }
    }

    @Override
    protected final String noun() {
        return "subscription";
    }
}
