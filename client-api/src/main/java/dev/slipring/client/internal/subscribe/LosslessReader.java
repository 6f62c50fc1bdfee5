package dev.slipring.client.internal.subscribe;

import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.internal.subscribe.SubscriptionSpec.Start;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.memory.internal.Memory;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Gates;
import dev.slipring.ring.internal.Ring;
import org.jspecify.annotations.Nullable;

/**
 * A lossless or durable subscription. Its gate protects every cell and record from its cursor on, so it reads in place
 * with no fence for each message.
 */
public class LosslessReader extends OrderedReader {
    /** A lossless cursor is stored after this many bytes, so that a waiting publisher does not fight for its line. */
    private static final int MAX_UNREPORTED_BYTES = 16 << 10;

    final Memory memory;
    final boolean durable;

    /** The cursor is stored once so many bytes have been read. It is 0 if durable: after each message. */
    final int reportEveryBytes;

    final WriteBack writeBack;

    private final long cursorAddress;
    private final int slot;
    private final @Nullable Acknowledgements manual;

    long unreportedBytes;

    /** The position at the last {@link #report} or {@link #polled} that ran to its end. */
    long cursor;

    private int cursorIndex;

    public LosslessReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        Joiner joiner = new Joiner(topic);
        Joiner.Joined joined = joiner.join(id, spec);
        Gates gates = ring.gates();
        this.memory = topic.memory;
        this.slot = joined.slot();
        this.cursorAddress = gates.cursorAddress(slot);
        this.durable = spec.kind == Kind.DURABLE;
        this.reportEveryBytes = durable ? 0 : Math.min(MAX_UNREPORTED_BYTES, ring.cells() * (Cell.MIN_BYTES / 4));

        cursor = joiner.checkedCursor(gates.cursor(slot));
        position = cursor;
        this.writeBack = new WriteBack(topic, slot, spec.writeBack);
        if (!joined.created()) {
            resume();
        } else if (spec.start == Start.LAST) {
            seekLast(spec.startValue);
            report();
        }
        this.manual = spec.manualAcknowledge ? new Acknowledgements(topic, slot, durable, position, index()) : null;
        noted = position;
        writeBack.caughtUp(position);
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
        int state = ring.poll(at);
        if (state == Ring.ENTRY) {
            message.load(at, ring.cellOffset(at));
        }
        return state;
    }

    @Override
    void reached() {
        if (writeBack.covers(position)) {
            writeBack.entry(ring.cellOffset(position), message, message.batchSize() > 1 || isWanted(message.tag()));
        }
    }

    @Override
    void caughtUp() {
        if (manual != null && position != cursor) {
            // An error ended the last poll before it had stored the cursor.
            polled();
        }
        writeBack.caughtUp(position);
    }

    @Override
    void leave() {
        unreportedBytes += Cell.MIN_BYTES + message.entryLength();
    }

    @Override
    void overrun() {
        throw topic.damaged("position " + position + " was overwritten before a lossless subscription had read it");
    }

    @Override
    void delivering() {
        if (manual != null) {
            manual.giving(message);
        }
    }

    @Override
    void passed() {
        if (manual != null) {
            manual.passed(position, index());
        } else if (unreportedBytes >= reportEveryBytes) {
            polled();
        }
    }

    @Override
    protected void polled() {
        if (manual == null) {
            report();
        } else {
            manual.passed(position, index());
            manual.polled(position != cursor);
            cursor = position;
        }
    }

    private int index() {
        return loaded ? message.batchIndex() : 0;
    }

    /** The cursor goes first: progress that is recorded for another position counts as none. */
    final void report() {
        unreportedBytes = 0;
        long at = position;
        boolean moved = at != cursor;
        if (moved) {
            // [gate] as in Gates.advance.
            memory.putLongRelease(cursorAddress, at);
        }
        if (durable) {
            reportProgress(moved);
        }
        cursor = at;
    }

    private void reportProgress(boolean moved) {
        int index = index();
        if (index > cursorIndex || (moved && cursorIndex != 0)) {
            topic.subscriptions.setProgress(slot, position, index);
            cursorIndex = index;
        }
    }

    @Override
    public void acknowledge() {
        Acknowledgements marks = enterToAcknowledge();
        try {
            marks.acknowledgeHandled();
        } finally {
            exitAsGuest();
        }
    }

    @Override
    public void acknowledge(long below) {
        Acknowledgements marks = enterToAcknowledge();
        try {
            marks.acknowledgeBelow(below);
        } finally {
            exitAsGuest();
        }
    }

    private Acknowledgements enterToAcknowledge() {
        if (manual == null) {
            throw notManual();
        }
        enterAsGuest();
        return manual;
    }
}
