package dev.slipring.client.internal.subscribe;

import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.memory.internal.Memory;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Gates;
import dev.slipring.ring.internal.Ring;
import org.agrona.BitUtil;

/**
 * Makes the cache lines that a lossless reader reads cheap for the publisher to write in the next lap, by storing to
 * each line a word that it holds already.
 *
 * <p>Between the chiplets of an AMD processor, a line that its last user only read is handed out shared. The
 * publisher's hardware prefetcher then gains it nothing, and each of its stores waits for the other copy to be
 * invalidated. A line that its last user wrote moves whole. Under one cache the stores gain nothing.
 *
 * <p>An entry is written back before it is delivered, so the reader's gate is at or below it whatever a handler or an
 * acknowledging thread does. Nobody changes an entry above a gate. So the store changes nothing, however long the
 * reader sleeps after the load, and it leaves nothing to clean up.
 *
 * <p>It pays only in a stream, and for the last reader to come by. Otherwise it could delay a reply, or take lines from
 * the other readers. A long record takes the reader a pass of its own, which is left out while the reader is the slower
 * side. For one thread at a time.
 */
final class WriteBack {
    /** So many entries in a row, with no wait between them, make a stream. */
    static final int STREAM_ENTRIES = 4;

    /** How many positions one look at the other readers' cursors serves. Each look may be a cache miss. */
    static final int LOOK_POSITIONS = 256;

    /** Another reader that is fewer positions ahead is too close to be worth a look each time. */
    static final int MIN_LEAD = 16;

    /** A longer record would leave the cache before its handler came to it. */
    static final int MAX_RECORD_BYTES = 256 << 10;

    /** How often in a lap of the arena a reader of long records loads tail, which takes its line from a publisher. */
    private static final int TAIL_LOOKS = 32;

    private final Memory memory;
    private final Ring ring;
    private final Gates gates;
    private final int gate;
    private final long arenaBytes;

    /** No position below the first is written back, and none from the second on without another look. */
    private long from;

    private long until;

    /** Whether half of the topic seemed unread at the last look at tail, and for how many more bytes that counts. */
    private boolean lagging;

    private long bytesUntilLook;

    WriteBack(SharedTopic topic, int gate, boolean allowed) {
        this.memory = topic.memory;
        this.ring = topic.ring;
        this.gates = ring.gates();
        this.gate = gate;
        this.arenaBytes = topic.options.arenaBytes();
        this.from = allowed ? 0 : Long.MAX_VALUE;
    }

    /** Notes that the reader has had to wait at a position. */
    void caughtUp(long position) {
        from = Math.max(from, position + STREAM_ENTRIES);
    }

    /** Returns whether the entry at the reader's position is worth writing back. */
    boolean covers(long position) {
        return position >= from && (position < until || isLastReader(position));
    }

    /** Returns up to where the answer that {@link #covers} has just given for a position holds. */
    long sameUntil(long position) {
        return position < from ? from : until;
    }

    private boolean isLastReader(long position) {
        until = Math.min(gates.lowestBesides(gate), position + LOOK_POSITIONS);
        if (until < position + MIN_LEAD) {
            from = position + LOOK_POSITIONS;
        }
        return position >= from;
    }

    /** Writes back the entry that has just been loaded from a cell. */
    void entry(int cell, Delivery entry, boolean wanted) {
        cell(memory, cell);
        if (wanted && entry.entryLength() > Cell.BODY_BYTES) {
            payload(entry);
        }
    }

    /** Writes back the line of an entry's stamp. */
    static void cell(Memory memory, int cell) {
        memory.rewrite(memory.at(cell) + Cell.HEADER_OFFSET);
    }

    /** Writes back an entry's other lines, if they are few or worth it. */
    void payload(Delivery entry) {
        int length = entry.entryLength();
        if (length <= PayloadView.NEAR_BYTES || isWorthAPass(entry, length)) {
            int start = entry.entryOffset();
            memory.rewriteLines(memory.at(lineFrom(start)), memory.at(start) + length);
        }
    }

    /** Lines that the handler does not read would have to be fetched. */
    private boolean isWorthAPass(Delivery entry, int length) {
        if (length > MAX_RECORD_BYTES || !entry.isLikelyReadWhole()) {
            return false;
        }
        bytesUntilLook -= length;
        if (bytesUntilLook < 0) {
            bytesUntilLook = arenaBytes / TAIL_LOOKS;
            long unread = ring.tailHint() - entry.position();
            lagging = unread > ring.cells() / 2 || unread * length > arenaBytes / 2;
        }
        return !lagging;
    }

    private static int lineFrom(int offset) {
        return BitUtil.align(offset, BitUtil.CACHE_LINE_LENGTH);
    }
}
