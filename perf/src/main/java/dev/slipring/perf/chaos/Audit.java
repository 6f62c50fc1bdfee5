package dev.slipring.perf.chaos;

import dev.slipring.client.Message;
import dev.slipring.client.RetainedMessage;
import java.util.Arrays;

/** Judges what one subscription delivers, and enters each fault in the ledger. */
final class Audit {
    static final int TORN = -1;

    private final Ledger ledger;
    private final Parcel parcel = new Parcel();

    /** For each stream, the last message seen. */
    private final int[] last = new int[Role.STREAMS];

    private final boolean[] excused = new boolean[Role.STREAMS];
    private boolean mayRepeat;

    /** Begins before the first message of every stream. */
    Audit(Ledger ledger) {
        this.ledger = ledger;
    }

    /** Lets each stream skip ahead once: the subscription joined late, or has reported a gap. */
    void excuseGap() {
        Arrays.fill(excused, true);
    }

    /**
     * Goes on from the durable subscription's last holder, which was killed, so that its last message may come again.
     */
    void resumeDurable() {
        Arrays.setAll(last, stream -> ledger.get(Ledger.Mark.READ_DURABLY, stream));
        mayRepeat = true;
    }

    /** Judges a message of a subscription that keeps the topic's order. Returns its number, or {@link #TORN}. */
    int inOrder(Message message) {
        if (!isWhole(message)) {
            return TORN;
        }
        int stream = parcel.stream();
        int sequence = parcel.sequence();
        if (sequence < last[stream] || (sequence == last[stream] && !mayRepeat)) {
            ledger.add(Ledger.Count.DUPLICATED, 1);
        } else if (!excused[stream]) {
            expect(stream, parcel.predecessor());
        }
        last[stream] = Math.max(last[stream], sequence);
        excused[stream] = false;
        mayRepeat = false;
        return sequence;
    }

    void durably(Message message) {
        if (inOrder(message) != TORN) {
            ledger.set(Ledger.Mark.READ_DURABLY, parcel.stream(), last[parcel.stream()]);
        }
    }

    /** Judges a group's job. One that never comes shows at the end, against what the witness saw. */
    void asJob(Message message) {
        if (!isWhole(message)) {
            return;
        }
        boolean first = ledger.finishJob(parcel.stream(), parcel.sequence());
        if (message.deliveryCount() > 1) {
            ledger.add(Ledger.Count.REDELIVERED, 1);
        } else if (!first) {
            ledger.add(Ledger.Count.DUPLICATED, 1);
        }
    }

    /** Judges a retained message, which must still be the one that it was. */
    void retained(RetainedMessage message, int sequence) {
        if (!parcel.read(message.tag(), message.payload()) || parcel.sequence() != sequence) {
            ledger.add(Ledger.Count.TORN, 1);
        }
    }

    /** Counts as lost whatever was acknowledged and has not come. For the end of the run. */
    void expectAllAcknowledged() {
        for (int stream = 0; stream < Role.STREAMS; stream++) {
            expect(stream, ledger.get(Ledger.Mark.ACKNOWLEDGED, stream));
        }
    }

    private void expect(int stream, int sequence) {
        if (sequence > last[stream]) {
            ledger.add(Ledger.Count.LOST, sequence - last[stream]);
        }
    }

    private boolean isWhole(Message message) {
        boolean whole = parcel.read(message);
        if (!whole) {
            ledger.add(Ledger.Count.TORN, 1);
        }
        return whole;
    }
}
