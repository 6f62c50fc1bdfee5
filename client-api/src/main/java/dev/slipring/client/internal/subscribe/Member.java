package dev.slipring.client.internal.subscribe;

import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.support.Waitable;
import dev.slipring.client.internal.wake.SocketFile;
import dev.slipring.client.internal.wake.Waiter;
import org.jspecify.annotations.Nullable;

/** One of the subscriptions that a {@link Sleeper} waits for, with the reader and the socket file behind it. */
final class Member {
    final Waitable waitable;

    /** Whether the last look found it worth polling. One that has failed is, since its poll will say how. */
    boolean ready;

    private final Waiter waiter;
    private @Nullable Reader reader;
    private @Nullable SocketFile socket;
    private boolean entered;
    private boolean announced;

    Member(Waitable waitable, Waiter waiter) {
        this.waitable = waitable;
        this.waiter = waiter;
    }

    /** Keeps the reader busy until {@link #end()}, so that a closer leaves its slot alone. */
    void begin() {
        Reader source = (Reader) waitable.source();
        if (source != reader) {
            release();
            reader = source;
        }
        if (source != null) {
            entered = source.beginWait(waiter);
        }
    }

    /** Returns how long it can be left if nothing is published: 0 if it is ready. */
    long look() {
        long nanos;
        try {
            boolean now = waitable.isClosed() || (reader != null && (!entered || reader.isWorthPolling()));
            nanos = now ? 0 : waitable.nanosUntilWork();
        } catch (SlipringException e) {
            // One damaged topic must not end the wait for the others.
            nanos = 0;
        }
        ready = nanos <= 0;
        return Math.max(0, nanos);
    }

    /** Asks to be woken. Returns the longest sleep that is safe. */
    long announce(long nowNanos) {
        announced = false;
        if (reader == null || !entered || !reader.isOpen()) {
            return Sleeper.MAX_SLEEP_NANOS;
        }
        if (socket == null) {
            socket = new SocketFile(waiter, reader.topic, reader.id, nowNanos);
        }
        if (!socket.ensure(nowNanos)) {
            return Sleeper.POLL_NANOS;
        }
        announced = true;
        reader.announceSleep();
        if (reader.topic.exclusion.isWanted()) {
            return Sleeper.FIRST_SLEEP_NANOS;
        }
        return socket.isInDoubt(nowNanos) ? Sleeper.POLL_NANOS : Sleeper.MAX_SLEEP_NANOS;
    }

    /** As {@link #announce}, after a sleep that nobody ended. It leaves an announcement that still stands. */
    long renew(long nowNanos) {
        if (!announced || reader == null || socket == null || !reader.isAnnounced()) {
            return announce(nowNanos);
        }
        return socket.isInDoubt(nowNanos) ? Sleeper.POLL_NANOS : Sleeper.MAX_SLEEP_NANOS;
    }

    /** Returns false if the socket file was found to need repair, which the next announcement sees to. */
    boolean verify() {
        boolean sound = socket == null || socket.verify();
        announced &= sound;
        return sound;
    }

    void end() {
        if (entered && reader != null) {
            entered = false;
            reader.endWait();
        }
    }

    void release() {
        if (socket != null) {
            socket.release();
            socket = null;
        }
    }
}
