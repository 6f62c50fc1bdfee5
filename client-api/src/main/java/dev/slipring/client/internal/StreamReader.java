package dev.slipring.client.internal;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Stamp;
import org.agrona.concurrent.AtomicBuffer;

/**
 * A lossless subscription with nothing to do between two messages: no filter, and no acknowledgement to record.
 *
 * <p>Each acquiring load makes the JIT read every field again, which is most of what a short message costs in the
 * general loop. So rows of short messages, and the messages of a batch, go through loops that keep their state in
 * registers.
 */
final class StreamReader extends LosslessReader {
    private final AtomicBuffer buffer;

    StreamReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        this.buffer = topic.buffer;
    }

    static boolean suits(SubscriptionSpec spec) {
        return spec.kind == Kind.LOSSLESS && spec.tags.length == 0 && !spec.manualAcknowledge;
    }

    @Override
    int read(MessageHandler handler, int limit) {
        long first = position;
        int cell = ring.cellOffset(first);
        long ready = ring.readyStamp(first);
        // [commit] acquires the header and body, as Ring.stamp does.
        long stamp = buffer.getLongVolatile(cell);
        if (Stamp.isLeftBehind(stamp, ready)) {
            handBack.caughtUp();

            return 0;
        }
        if (stamp != ready || loaded || first >= end || handBack.isStreaming() || !message.loadSingle(first, cell)) {
            return super.read(handler, limit);
        }
        // A message that was waited for takes the shortest way: each instruction here is latency.
        handler.onMessage(message);
        position = first + 1;
        passedAlone();
        return limit == 1 ? 1 : 1 + super.read(handler, limit - 1);
    }

    @Override
    int readRow(MessageHandler handler, int limit, long stop) {
        if (loaded) {
            return message.deliverAllButLast(handler, limit, this);
        }
        AtomicBuffer cells = buffer;
        Delivery delivery = message;
        long first = position;
        long ready = ring.readyStamp(first);
        int cell = ring.cellOffset(first);
        boolean handingBack = handBack.covers(first);
        long ahead = Math.max(0, Math.min(stop, ring.nextLapStart(first)) - first);
        int row = handBack.isStreaming() ? cellsUntilReport() : HandBack.STREAM_ENTRIES;
        int most = (int) Math.min(ahead, Math.min(limit, row));
        int count = 0;
        // [commit] acquires the header and body, as Ring.stamp does.
        while (count < most && cells.getLongVolatile(cell) == ready && isOpen()) {
            long header = cells.getLong(cell + Cell.HEADER_OFFSET);
            if (!Entries.isShortMessage(header)) {
                break;
            }
            delivery.loadShort(first + count, cell, header);
            handler.onMessage(delivery);
            position = first + ++count;
            if (handingBack) {
                handBack.rewrite(cells, cell);
            }
            cell += Cell.BYTES;
        }
        passedRow(count);
        return count;
    }
}
