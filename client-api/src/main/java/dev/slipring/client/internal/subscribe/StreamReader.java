package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Memory;
import dev.slipring.ring.internal.Stamp;

/**
 * A lossless or durable subscription that needs no acknowledging: the path of most messages.
 *
 * <p>Each acquiring load makes the JIT read every field again, which is most of what a short message costs in the
 * general loop. So messages that were published alone, and those of a batch, each have a loop that does little else.
 * Whatever is out of the ordinary ends it, and is left to {@link OrderedReader}.
 */
public final class StreamReader extends LosslessReader {
    private final Memory memory;
    private final boolean unfiltered;

    /** A ready stamp below this is an entry, even if it is below {@link Ring#disputed}. */
    private long undisputed;

    public StreamReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        this.memory = topic.memory;
        this.unfiltered = spec.tags.length == 0;
    }

    public static boolean suits(SubscriptionSpec spec) {
        return !spec.manualAcknowledge;
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        stepBack.await();
        if (ring.isEmptyAt(position)) {
            stepBack.foundNothing();
            return 0;
        }
        return super.read(handler, limit);
    }

    @Override
    int readRow(MessageHandler handler, int limit, long stop) {
        if (loaded) {
            return unfiltered && !durable ? message.deliverAllButLast(handler, limit, this) : 0;
        }
        int count = readSingles(handler, limit, Math.min(stop, ring.nextLapStart(position)));
        if (count < limit && position >= undisputed && position < ring.disputed()) {
            undisputed = ring.undisputedUntil(position);
        }
        return count;
    }

    /** Delivers messages that were published alone, for as long as they follow one another within a lap. */
    private int readSingles(MessageHandler handler, int limit, long stop) {
        long at = position;
        long ready = ring.readyStamp(at);
        int cell = ring.cellOffset(at);
        int count = 0;
        int unreported = 0;
        message.beginSingles();
        // [commit] acquires the header and body, as Ring.stamp does.
        while (count < limit
                && at < stop
                && Stamp.matches(memory.getLongVolatile(cell), ready)
                && (at >= ring.disputed() || at < undisputed)
                && isOpen()) {
            long header = Entries.headerIn(memory, cell);
            if (Entries.isBatch(header)) {
                break;
            }
            if (unfiltered || isWanted(Entries.tag(header))) {
                unreported += message.loadSingle(at, cell, header);
                handler.onMessage(message);
                count++;
            }
            position = ++at;
            cell += ring.cellBytes();
            unreported += Cell.MIN_BYTES;
            if (unreported >= reportEveryBytes) {
                unreported = 0;
                report();
            }
        }
        return count;
    }
}
