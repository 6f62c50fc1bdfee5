package dev.slipring.client.internal.subscribe;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Gates;
import dev.slipring.ring.internal.Memory;

/**
 * Makes the cache lines that a lossless reader has read cheap for the publisher to write again.
 *
 * <p>A line that was only read stays in both processors' caches, and where they share no cache, getting it back for
 * writing is several times slower than fetching one that has moved away. So the reader makes a store to each line that
 * changes nothing, which takes the line with it. Its gate still protects the entry then, so that holds wherever the
 * reader dies or sleeps.
 *
 * <p>That pays only in a stream, and for the last reader to come by. Otherwise it would delay a reply, or take lines
 * from the other readers.
 */
final class HandBack {
    /** So many entries in a row, with no wait between them, make a stream. */
    static final int STREAM_ENTRIES = 4;

    /** How often, in bytes read, to look again where the other readers are. */
    private static final int LOOK_BYTES = 64 << 10;

    /** Of a longer record, a handler may well have read only parts. */
    private static final int MAX_RECORD_BYTES = 256 << 10;

    private final Memory memory;
    private final Gates gates;
    private final int gate;
    /** Always 0, which the JIT cannot know. It would drop a store of the value just loaded. */
    private final long zero;

    private int inARow;
    private int bytesUntilLook;

    /** The other lossless readers have passed all positions below this. */
    private long othersAt;

    HandBack(SharedTopic topic, int gate) {
        this.memory = topic.memory;
        this.gates = topic.ring.gates();
        this.gate = gate;
        this.zero = 0;
    }

    /** Notes that the reader has caught up. */
    void caughtUp() {
        inARow = 0;
    }

    boolean isStreaming() {
        return inARow >= STREAM_ENTRIES;
    }

    /** Returns whether the entry at a position is worth handing back. */
    boolean covers(long position) {
        return isStreaming() && position < othersAt;
    }

    /** Notes an entry that was finished outside a stream. */
    void countOne() {
        inARow++;
    }

    /** Notes finished entries. */
    void count(int entries, int bytes) {
        inARow = Math.min(STREAM_ENTRIES, inARow + entries);
        if (isStreaming()) {
            bytesUntilLook -= bytes;
            if (bytesUntilLook < 0) {
                bytesUntilLook = LOOK_BYTES;
                othersAt = gates.lowestBesides(gate);
            }
        }
    }

    /** Hands back a finished entry's cell, and as much of its record as was read. */
    void entry(int cell, Delivery entry) {
        int length = entry.entryLength();
        if (covers(entry.position())) {
            Cell.touch(memory, cell);
            if (!Entries.isInline(length) && length <= MAX_RECORD_BYTES) {
                rewriteLines(entry.entryOffset() & -Cell.BYTES, entry.readUpTo());
            }
        }
        count(1, Math.max(Cell.BYTES, length));
    }

    /** Hands back lines of a record, which the gate must still protect. */
    private void rewriteLines(int from, int to) {
        Memory lines = memory;
        for (int line = from; line < to; line += Cell.BYTES) {
            lines.putLong(line, lines.getLong(line) | zero);
        }
    }
}
