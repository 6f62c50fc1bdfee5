package dev.slipring.client.internal.subscribe;

import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.internal.subscribe.SubscriptionSpec.Start;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Gates;
import dev.slipring.ring.internal.Ring;

/**
 * A lossless or durable subscription. Its gate protects every cell and record from its cursor on, so it reads in place
 * with no fence for each message.
 */
public class LosslessReader extends OrderedReader {
    /** A lossless cursor is stored after this many bytes, so that a waiting publisher does not fight for its line. */
    private static final int MAX_UNREPORTED_BYTES = 16 << 10;


    private final Gates gates;

    private final int slot;
    private final boolean durable;
    private final boolean manual;
    private final int reportEveryBytes;

    private long cursor;
    private int cursorIndex;
    private int unreportedBytes;

    /** The position after the last message delivered, while that is not acknowledged; else 0. */
    private long unacknowledgedEnd;

    public LosslessReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        Joiner joiner = new Joiner(topic);
        Joiner.Joined joined = joiner.join(id, spec);
        this.gates = ring.gates();
        this.slot = joined.slot();
        this.durable = spec.kind == Kind.DURABLE;
        this.manual = spec.manualAcknowledge;
        this.reportEveryBytes = durable ? 0 : Math.min(MAX_UNREPORTED_BYTES, ring.cells() / 4 * Cell.BYTES);
        cursor = joiner.checkedCursor(gates.cursor(slot));
        position = cursor;
        if (!joined.created()) {
            resume();
        } else if (spec.start == Start.LAST) {
            seekLast(spec.startValue);
            report();
        }
    }

    private void resume() {
        cursorIndex = topic.subscriptions.progress(slot, position);
        // The last holder may have died between moving the cursor and clearing the progress.
        topic.subscriptions.setProgress(slot, position, cursorIndex);
        if (cursorIndex > 0 && position < end && open(position) == Ring.ENTRY) {
            message.advanceTo(cursorIndex);
            loaded = true;
        }
    }

    @Override
    int open(long at) {
        int state = ring.settle(at);
        if (state == Ring.ENTRY) {
            message.load(at, ring.cellOffset(at));
        }
        return state;
    }

    @Override
    void leave() {
        unreportedBytes += Math.max(Cell.BYTES, message.entryLength());
    }

    @Override
    void overrun() {
        throw topic.damaged("position " + position + " was overwritten before a lossless subscription had read it");
    }

    @Override
    void passed(boolean delivered) {
        if (manual && delivered) {
            unacknowledgedEnd = message.position() + 1;
        }
        if (unreportedBytes >= reportEveryBytes) {
            polled();
        }
    }

    /** Returns how many short messages may pass before the cursor is stored. */
    final int cellsUntilReport() {
        return Math.max(1, (reportEveryBytes - unreportedBytes) / Cell.BYTES);
    }

    /** As {@link #passedRow} and {@link #polled}, for one message outside a stream. */
    final void passedAlone() {
        cursor = position;
        gates.advance(slot, position);
    }

    /** Accounts for short messages that were delivered without {@link #leave} and {@link #passed}. */
    final void passedRow(int entries) {
        unreportedBytes += entries * Cell.BYTES;
        if (unreportedBytes >= reportEveryBytes) {
            polled();
        }
    }

    @Override
    protected void polled() {
        unreportedBytes = 0;
        // With nothing to acknowledge, holes and filtered messages must not hold publishers back.
        if (unacknowledgedEnd == 0) {
            report();
        }
    }

    private void report() {
        report(position, durable && loaded ? message.batchIndex() : 0);
    }

    /** The cursor goes first: progress that is recorded for another position counts as none. */
    private void report(long newCursor, int newIndex) {
        boolean moved = newCursor != cursor;
        if (moved) {
            gates.advance(slot, newCursor);
            cursor = newCursor;
        }
        if (newIndex > cursorIndex || (moved && cursorIndex != 0)) {
            topic.subscriptions.setProgress(slot, newCursor, newIndex);
            cursorIndex = newIndex;
        }
    }

    @Override
    public void acknowledge() {
        acknowledgeBelow(Long.MAX_VALUE);
    }

    @Override
    public void acknowledge(long below) {
        if (below > position) {
            throw new IllegalArgumentException(
                    "cannot acknowledge up to position " + below + ": the subscription is at " + position);
        }
        acknowledgeBelow(below);
    }

    private void acknowledgeBelow(long below) {
        if (!manual) {
            throw notManual();
        }
        boolean inHandler = isBusy();
        if (!inHandler) {
            enter();
        }
        try {
            if (below >= unacknowledgedEnd) {
                unacknowledgedEnd = 0;
                report();
            } else if (below > cursor) {
                report(below, 0);
            }
        } finally {
            if (!inHandler) {
                exit();
            }
        }
    }
}
