package dev.slipring.client.internal.subscribe;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.Arena;
import dev.slipring.ring.internal.Cell;
import org.agrona.BitUtil;
import org.agrona.DirectBuffer;

/**
 * Lets a spinning reader's wait for a record overlap its wait for the cell.
 *
 * <p>The cell says where the record is, so the two cache misses would come one after the other. But a record nearly
 * always follows the last one, and is written before its cell. So each poll also loads the lines where the next is
 * likely to be, which are then on their way while the publisher is still busy with the cell. What is loaded is never
 * used, so it needs no protection, and a wrong guess costs a few loads from the cache.
 */
final class ReadAhead {
    /** A longer record takes so long to write that the polls would take its lines away half done. */
    private static final int MAX_BYTES = 1024;

    private final DirectBuffer buffer;
    private final Arena arena;

    /** The position from which the guess was made, and the lines guessed. */
    private long basis = -1;

    private int from;
    private int to;

    @SuppressWarnings("unused") // Without it the JIT would drop the loads.
    private long loaded;

    ReadAhead(SharedTopic topic) {
        this.buffer = topic.buffer;
        this.arena = topic.arena;
    }

    /** Loads as much of the likely next record as was read of the last one. */
    void after(Delivery last) {
        if (Entries.isInline(last.entryLength())) {
            return;
        }
        if (last.position() != basis) {
            basis = last.position();
            from = arena.likelyAfter(last.entryOffset(), last.entryLength());
            int read = Math.min(last.entryLength(), last.readUpTo() - last.entryOffset());
            // Some of the lines are worse than none: the rest would still be a second wait.
            to = read > 0 && read <= MAX_BYTES ? from + BitUtil.align(read, Cell.BYTES) : from;
        }
        long sum = 0;
        // Not "<", for which the JIT would unroll the loop and make every poll too large to inline.
        for (int line = from; line != to; line += Cell.BYTES) {
            sum |= buffer.getLong(line);
        }
        loaded = sum;
    }
}
