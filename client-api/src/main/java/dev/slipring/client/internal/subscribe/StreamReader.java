package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Memory;
import dev.slipring.ring.internal.Stamp;

/**
 * A lossless subscription with nothing to do between two messages: no filter, and no acknowledgement to record.
 *
 * <p>Each acquiring load makes the JIT read every field again, which is most of what a short message costs in the
 * general loop. So rows of short messages, rows of long ones, and the messages of a batch each have a {@link Loop} that
 * does little else.
 */
public final class StreamReader extends LosslessReader {
    private static final Loop SHORT = new Loop("readShort");
    private static final Loop LONG = new Loop("readLong");
    private static final Loop BATCH = new Loop("readBatch");

    private final Memory memory;

    public StreamReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        this.memory = topic.memory;
    }

    public static boolean suits(SubscriptionSpec spec) {
        return spec.kind == Kind.LOSSLESS && spec.tags.length == 0 && !spec.manualAcknowledge;
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        long first = position;
        int cell = ring.cellOffset(first);
        long ready = ring.readyStamp(first);
        // [commit] acquires the header and body, as Ring.stamp does.
        long stamp = memory.getLongVolatile(cell);
        if (Stamp.isLeftBehind(stamp, ready)) {
            return 0;
        }
        if (stamp != ready || !readAwaited(handler, cell)) {
            return super.read(handler, limit);
        }
        return limit == 1 ? 1 : 1 + super.read(handler, limit - 1);
    }

    /**
     * Delivers a message that was waited for by the shortest way, or returns false if the cell is anything else. Within
     * {@link #read}, where most polls find nothing, the JIT would take these calls for cold and leave them as calls.
     */
    private boolean readAwaited(MessageHandler handler, int cell) {
        if (loaded || position >= end || !message.loadSingle(position, cell)) {
            return false;
        }
        handler.onMessage(message);
        position++;
        passedAlone();
        return true;
    }

    @Override
    int readRow(MessageHandler handler, int limit, long stop) {
        if (loaded) {
            return message.batchIndex() + 1 < message.batchSize() ? BATCH.run(this, handler, limit) : 0;
        }
        long first = position;
        if (first >= stop || ring.stamp(first) != ring.readyStamp(first)) {
            return 0;
        }
        int most = (int) Math.min(limit, Math.min(stop, ring.nextLapStart(first)) - first);
        long header = memory.getLong(ring.cellOffset(first) + Cell.HEADER_OFFSET);
        if (Entries.isShortMessage(header)) {
            int row = cellsUntilReport();
            int count = SHORT.run(this, handler, Math.min(most, row));
            passedRow(count);
            return count;
        }
        return Entries.isLongMessage(header) ? LONG.run(this, handler, most) : 0;
    }

    /** Delivers short messages for as long as they follow one another. The limit must not reach into the next lap. */
    int readShort(MessageHandler handler, int limit) {
        long stop = position + limit;
        long ready = ring.readyStamp(position);
        long cell = ring.cellOffset(position);
        message.beginShort();
        // [commit] acquires the header and body, as Ring.stamp does.
        while (position < stop && memory.getLongVolatile(cell) == ready && isOpen()) {
            long header = memory.getLong(cell + Cell.HEADER_OFFSET);
            if (!Entries.isShortMessage(header)) {
                break;
            }
            message.loadShort(position, (int) cell, header);
            handler.onMessage(message);
            position++;
            cell += Cell.BYTES;
        }
        return limit - (int) (stop - position);
    }

    /** As {@link #readShort}, for single messages in the arena. */
    int readLong(MessageHandler handler, int limit) {
        long stop = position + limit;
        long ready = ring.readyStamp(position);
        int cell = ring.cellOffset(position);
        // [commit] acquires the header and body, as Ring.stamp does.
        while (position < stop
                && memory.getLongVolatile(cell) == ready
                && isOpen()
                && Entries.isLongMessage(memory.getLong(cell + Cell.HEADER_OFFSET))) {
            message.load(position, cell);
            handler.onMessage(message);
            position++;
            leave();
            passed(true);
            cell += Cell.BYTES;
        }
        return limit - (int) (stop - position);
    }

    /** Delivers the loaded batch's messages, stopping on its last. */
    int readBatch(MessageHandler handler, int limit) {
        return message.deliverAllButLast(handler, limit, this);
    }
}
