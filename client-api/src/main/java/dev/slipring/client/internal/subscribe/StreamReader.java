package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Memory;
import dev.slipring.ring.internal.RingLayout;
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
    private final int cellBytes;
    private final int disputedOffset;
    private final boolean unfiltered;

    /** A ready stamp below this is an entry, even if it is below {@link Ring#disputed}. */
    private long undisputed;

    public StreamReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        this.memory = topic.memory;
        this.cellBytes = ring.cellBytes();
        this.disputedOffset = topic.layout.ring().cursorsOffset() + RingLayout.DISPUTED;
        this.unfiltered = spec.tags.length == 0;
    }

    public static boolean suits(SubscriptionSpec spec) {
        return !spec.manualAcknowledge;
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        if (stepBack.isStepping()) {
            return super.read(handler, limit);
        }
        long first = position;
        int cell = ring.cellOffset(first);
        long ready = ring.readyStamp(first);
        // [commit] acquires the header and body, as Ring.stamp does.
        long stamp = memory.getLongVolatile(cell);
        if (Stamp.isOlder(stamp, ready) && first >= ring.overtaken()) {
            noteRead(first, true);
            return 0;
        }
        if (Stamp.matches(stamp, ready) && readAwaited(handler, first, cell)) {
            if (limit == 1 || ring.isEmptyAt(first + 1)) {
                noteRead(first, limit > 1);
                return 1;
            }
            return 1 + readOn(first, handler, limit - 1, end);
        }
        return readOn(first, handler, limit, end);
    }

    /** Delivers a message that a spinning reader has waited for by the shortest way, or returns false. */
    private boolean readAwaited(MessageHandler handler, long at, int cell) {
        long header = Entries.headerIn(memory, cell);
        if (at >= end
                || at < memory.getLongVolatile(disputedOffset)
                || Entries.isBatch(header)
                || !isWanted(Entries.tag(header))) {
            return false;
        }
        message.beginSingles();
        message.loadSingle(at, cell, header);
        if (writeBack.covers(at)) {
            writeBack.entry(cell, message, true);
        }
        handler.onMessage(message);
        position = at + 1;
        loaded = false;
        report();
        return true;
    }

    @Override
    int readRow(MessageHandler handler, int limit, long stop) {
        if (loaded) {
            return unfiltered && !durable ? message.deliverAllButLast(handler, limit, this) : 0;
        }
        boolean writesBack = writeBack.covers(position);
        long rowEnd = Math.min(ring.nextLapStart(position), writeBack.sameUntil(position));
        int count = readSingles(handler, limit, Math.min(stop, rowEnd), writesBack);
        if (count < limit && position >= undisputed && position < ring.disputed()) {
            undisputed = ring.undisputedUntil(position);
        }
        return count;
    }

    /** Delivers messages that were published alone, for as long as they follow one another and no report is due. */
    private int readSingles(MessageHandler handler, int limit, long stop, boolean writesBack) {
        Memory words = memory;
        Delivery single = message;
        long at = position;
        long ready = ring.readyStamp(at);
        int cell = ring.cellOffset(at);
        int count = 0;
        int unreported = unreportedBytes;
        single.beginSingles();
        // [commit] acquires the header and body, as Ring.stamp does; [dispute] as in Ring.disputed.
        while (count < limit
                && at < stop
                && unreported < reportEveryBytes
                && Stamp.matches(words.getLongVolatile(cell), ready)
                && (at >= words.getLongVolatile(disputedOffset) || at < undisputed)
                && isOpen()) {
            long header = Entries.headerIn(words, cell);
            if (Entries.isBatch(header)) {
                break;
            }
            unreported += Cell.MIN_BYTES;
            if (writesBack) {
                words.rewrite(cell + Cell.HEADER_OFFSET);
            }
            if (isWanted(Entries.tag(header))) {
                int length = single.loadSingle(at, cell, header);
                unreported += length;
                if (length > Cell.BODY_BYTES && writesBack) {
                    writeBack.payload(single);
                }
                handler.onMessage(single);
                count++;
            }
            position = ++at;
            cell += cellBytes;
            if (durable) {
                report();
            }
        }
        unreportedBytes = unreported;
        passed();
        return count;
    }
}
