package dev.slipring.recording.internal.replay;

import dev.slipring.client.Message;
import dev.slipring.recording.internal.format.Place;
import java.lang.invoke.VarHandle;

/**
 * How far a replay has got. The disk and the live topic each go on from here, which is what makes them join up. The
 * polling thread moves it, and any other may take a {@link #snapshot}.
 */
final class Progress {
    /** The index while the position changes. Only a snapshot can meet it. */
    private static final int MOVING = -1;

    /** 0 until the first block is seen, for a replay that starts at the earliest or at a time. */
    int epoch;

    long topicId;

    /** The next entry, and how many of its messages are behind. */
    long position;

    int index;

    /** Messages from before this time are skipped. It is 0 once one has been reached. */
    long notBefore;

    /** All entries below this position have been given to a handler, which may not have returned. */
    long handedOut;

    Place place() {
        return new Place(epoch, position);
    }

    synchronized void moveTo(Place place) {
        epoch = place.epoch();
        position = place.position();
        index = 0;
        handedOut = 0;
    }

    /** Moves on, but never back, within the epoch. */
    void reach(long later) {
        if (later > position) {
            set(later, 0);
        }
    }

    /** Comes before a message's handler, which may pass it to a thread that acknowledges it at once. */
    void handOut(Message message) {
        handedOut = message.position() + (message.batchIndex() + 1 == message.batchSize() ? 1 : 0);
    }

    void pass(Message message) {
        int next = message.batchIndex() + 1;
        boolean whole = next == message.batchSize();
        set(message.position() + (whole ? 1 : 0), whole ? 0 : next);
    }

    void set(long newPosition, int newIndex) {
        if ((index | newIndex) == 0) {
            position = newPosition;
            return;
        }
        if (newPosition != position) {
            // [index] pairs with snapshot, which must never see one entry's position with another's index.
            index = MOVING;
            VarHandle.storeStoreFence();
            position = newPosition;
            VarHandle.storeStoreFence();
        }
        index = newIndex;
    }

    /** Copies the latest point that has been reached. The caller holds this object's monitor, so the epoch stays. */
    void snapshot(Progress copy) {
        while (true) {
            copy.copyFrom(this);
            // [index] pairs with set.
            VarHandle.acquireFence();
            copy.index = index;
            VarHandle.acquireFence();
            if (copy.index != MOVING && position == copy.position) {
                return;
            }
            Thread.yield();
        }
    }

    void copyFrom(Progress other) {
        epoch = other.epoch;
        topicId = other.topicId;
        position = other.position;
        index = other.index;
        notBefore = other.notBefore;
    }

    boolean isAt(Progress other) {
        return position == other.position && index == other.index && epoch == other.epoch;
    }
}
