package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.memory.internal.Memory;
import dev.slipring.ring.internal.Cell;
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
    private final int cellBytes;
    private final long disputedAddress;
    private final boolean unfiltered;

    /** A ready stamp below this is an entry, even if it is below {@link Ring#disputed}. */
    private long undisputed;

    public StreamReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        this.cellBytes = ring.cellBytes();
        this.disputedAddress = memory.at(topic.layout.ring().cursorsOffset()) + RingLayout.DISPUTED;
        this.unfiltered = spec.tags.length == 0;
    }

    public static boolean suits(SubscriptionSpec spec) {
        return !spec.manualAcknowledge;
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        long at = position;
        if (stepBack.isStepping() || at >= end) {
            return super.read(handler, limit);
        }
        int cell = ring.cellOffset(at);
        long ready = ring.readyStamp(at);
        // [commit] acquires the header and body, as Ring.stamp does.
        long stamp = memory.getLongVolatile(memory.at(cell));
        if (Stamp.isOlder(stamp, ready) && at >= ring.overtaken()) {
            noteRead(true);
            return 0;
        }
        return readAwaited(handler, limit, cell, stamp, ready);
    }

    /**
     * Delivers a message that a spinning reader has waited for by the shortest way, and then any others. It is apart
     * from {@link #read} because the JIT compiles that while there is nothing to deliver, and inlines little into it.
     */
    private int readAwaited(MessageHandler handler, int limit, int cell, long stamp, long ready) {
        Memory words = memory;
        long at = position;
        if (!Stamp.matches(stamp, ready) || at < words.getLongVolatile(disputedAddress)) {
            return readOn(handler, limit, end);
        }
        long header = Entries.headerIn(words, cell);
        if (Entries.isBatch(header) || !isWanted(Entries.tag(header))) {
            return readOn(handler, limit, end);
        }
        loaded = false;
        message.loadWhole(at, cell, header);
        if (writeBack.covers(at)) {
            writeBack.entry(cell, message, true);
        }
        handler.onMessage(message);
        position = at + 1;
        report();
        // A poll that is full cannot know whether it has caught up. The next one notes this message.
        return limit == 1 ? 1 : 1 + readAfterAwaited(handler, limit - 1);
    }

    private int readAfterAwaited(MessageHandler handler, int limit) {
        if (!ring.isEmptyAt(position)) {
            return readOn(handler, limit, end);
        }
        noteRead(true);
        return 0;
    }

    @Override
    void caughtUp() {
        if (position != cursor) {
            // An error ended the last poll before it had stored the cursor.
            report();
        }
        super.caughtUp();
    }

    @Override
    int readRow(MessageHandler handler, int limit, long stop) {
        if (loaded) {
            return unfiltered && !durable ? message.deliverAllButLast(handler, limit, this) : 0;
        }
        boolean writesBack = writeBack.covers(position);
        long rowEnd = Math.min(ring.nextLapStart(position), writeBack.sameUntil(position));
        int count = readSingles(handler, Math.min(Math.min(stop, rowEnd), position + limit), writesBack);
        if (count < limit && position >= undisputed && position < ring.disputed()) {
            undisputed = ring.undisputedUntil(position);
        }
        return count;
    }

    /** Delivers messages that were published alone, for as long as they follow one another, within one lap. */
    private int readSingles(MessageHandler handler, long stop, boolean writesBack) {
        long ready = ring.readyStamp(position);
        int count = 0;
        for (int cell = ring.cellOffset(position); position < stop && isOpen(); cell += cellBytes) {
            Memory words = memory;
            // [commit] acquires the header and body, as Ring.stamp does; [dispute] as in Ring.disputed.
            if (!Stamp.matches(words.getLongVolatile(words.at(cell)), ready)
                    || (position < words.getLongVolatile(disputedAddress) && position >= undisputed)) {
                break;
            }
            long header = Entries.headerIn(words, cell);
            if (Entries.isBatch(header)) {
                break;
            }
            if (writesBack) {
                WriteBack.cell(words, cell);
            }
            int length = Entries.length(header);
            if (isWanted(Entries.tag(header))) {
                Delivery single = message;
                single.loadWhole(position, cell, header);
                if (length > Cell.BODY_BYTES && writesBack) {
                    writeBack.payload(single);
                }
                handler.onMessage(single);
                count++;
            }
            position++;
            unreportedBytes += Cell.MIN_BYTES + (long) length;
            if (unreportedBytes >= reportEveryBytes) {
                report();
            }
        }
        return count;
    }
}
