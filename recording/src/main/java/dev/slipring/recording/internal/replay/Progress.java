package dev.slipring.recording.internal.replay;

import dev.slipring.client.Message;
import dev.slipring.recording.internal.format.Place;

/** How far a replay has got. The disk and the live topic each go on from here, which is what makes them join up. */
final class Progress {
    /** 0 until the first block is seen, for a replay that starts at the earliest or at a time. */
    int epoch;

    long topicId;

    /** The next entry, and how many of its messages are behind. */
    long position;

    int index;

    /** Messages from before this time are skipped. It is 0 once one has been reached. */
    long notBefore;

    Place place() {
        return new Place(epoch, position);
    }

    void moveTo(Place place) {
        epoch = place.epoch();
        position = place.position();
        index = 0;
    }

    /** Moves on, but never back, within the epoch. */
    void reach(long later) {
        if (later > position) {
            position = later;
            index = 0;
        }
    }

    void pass(Message message) {
        int next = message.batchIndex() + 1;
        boolean whole = next == message.batchSize();
        position = message.position() + (whole ? 1 : 0);
        index = whole ? 0 : next;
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
