package dev.slipring.client.internal.subscribe;

import dev.slipring.client.Message;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Gates;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Moves the cursor of a subscription that acknowledges by hand. The polling thread says how far its handlers have got,
 * and any thread may acknowledge, with no lock.
 *
 * <p>Places are <em>marks</em>: the low bits of a position above the index of a message in its batch. All marks of one
 * subscription lie within a lap, so they are compared by their difference. The cursor goes to the lower of what was
 * acknowledged and what was handled, since a pool can finish a message before the handler that passed it on returns.
 * Both sides store their mark, fence, and load the other's, so one of them sees both.
 */
final class Acknowledgements {
    private static final int INDEX_BITS = 26;
    private static final long INDEX_MASK = (1L << INDEX_BITS) - 1;

    private final SharedTopic topic;
    private final Gates gates;
    private final int slot;
    private final boolean durable;

    /** The marks after the last message given to a handler, and after the last that was handled or skipped. */
    private final AtomicLong given;

    private final AtomicLong handled;
    private final AtomicLong acknowledged;
    private final AtomicLong stored;

    Acknowledgements(SharedTopic topic, int slot, boolean durable, long position, int index) {
        this.topic = topic;
        this.gates = topic.ring.gates();
        this.slot = slot;
        this.durable = durable;
        long start = mark(position, index);
        this.given = new AtomicLong(start);
        this.handled = new AtomicLong(start);
        this.acknowledged = new AtomicLong(start);
        this.stored = new AtomicLong(start);
    }

    private static long mark(long position, int index) {
        return position << INDEX_BITS | index;
    }

    /** The polling thread is about to give a message to its handler. */
    void giving(Message message) {
        boolean last = message.batchIndex() + 1 == message.batchSize();
        given.setRelease(last ? mark(message.position() + 1, 0) : mark(message.position(), message.batchIndex() + 1));
    }

    /** The polling thread has got to a message. */
    void passed(long position, int index) {
        handled.setRelease(mark(position, index));
    }

    /**
     * The polling thread does what acknowledgements could not, since they came before its handler returned.
     *
     * @param moved whether its position has changed since this last returned normally
     */
    void polled(boolean moved) {
        if (moved || handled.getPlain() != stored.get()) {
            VarHandle.fullFence();
            store();
        }
    }

    void acknowledgeHandled() {
        raise(acknowledged, handled.get());
        store();
    }

    void acknowledgeBelow(long position) {
        long reached = positionOf(later(handled.get(), given.get()));
        if (position > reached) {
            throw new IllegalArgumentException(
                    "cannot acknowledge up to position " + position + ": the subscription is at " + reached);
        }
        if (position > gates.cursor(slot)) {
            raise(acknowledged, mark(position, 0));
        }
        store();
    }

    private void store() {
        long done = handled.get();
        long wanted = acknowledged.get();
        // With nothing to acknowledge, holes and filtered messages must not hold publishers back.
        boolean all = wanted - given.get() >= 0 || wanted - done >= 0;
        long mark = all ? done : wanted;
        long before = raise(stored, mark);
        // Also if another thread was first: the call must not return before the cursor has moved.
        gates.advanceShared(slot, positionOf(mark));
        if (durable && ((before | mark) & INDEX_MASK) != 0) {
            storeProgress();
        }
        if (all) {
            keepNear(done);
        }
    }

    /** Whoever stores last stores the latest. */
    private void storeProgress() {
        long mark;
        do {
            mark = stored.get();
            topic.subscriptions.setProgress(slot, positionOf(mark), (int) (mark & INDEX_MASK));
            VarHandle.fullFence();
        } while (stored.get() != mark);
    }

    /** Keeps the marks comparable while nothing passes the filter. */
    private void keepNear(long done) {
        raise(acknowledged, done);
        raise(given, done);
    }

    private long positionOf(long mark) {
        long near = gates.cursor(slot);
        return near + ((mark - mark(near, 0)) >> INDEX_BITS);
    }

    private static long later(long one, long other) {
        return one - other >= 0 ? one : other;
    }

    /** Returns the mark that was there. */
    private static long raise(AtomicLong word, long mark) {
        long seen;
        do {
            seen = word.get();
        } while (mark - seen > 0 && !word.compareAndSet(seen, mark));
        return seen;
    }
}
