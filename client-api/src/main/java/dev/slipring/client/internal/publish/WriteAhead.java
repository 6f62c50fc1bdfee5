package dev.slipring.client.internal.publish;

import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.Allocator;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Gates;
import org.agrona.MutableDirectBuffer;

/**
 * Takes a publisher's cache misses for its next record while it has nothing else to do: just after the last one.
 *
 * <p>It stores a zero to each line that a record of the same length would take. They lie in a page that the publisher
 * still owns, beyond all its records, so the stores harm nothing wherever it dies or sleeps. In a stream there is no
 * idle moment and they only cost time, so they stop while a lossless reader is behind.
 */
final class WriteAhead {
    private static final int MAX_BYTES = 4096;

    /** How often, in records, to look where the readers are. Each look is a cache miss. */
    private static final int LOOK_RECORDS = 256;

    private final MutableDirectBuffer buffer;
    private final Gates gates;
    private final Allocator allocator;

    private int recordsUntilLook;
    private boolean readersWait;

    WriteAhead(SharedTopic topic, Allocator allocator) {
        this.allocator = allocator;
        this.buffer = topic.buffer;
        this.gates = topic.ring.gates();
    }

    /** Follows the allocator's open record, which has just been published at a position. */
    void afterRecord(long position) {
        if (--recordsUntilLook < 0) {
            recordsUntilLook = LOOK_RECORDS;
            readersWait = gates.keepUpWith(position);
        }
        int bytes = allocator.recordBytes();
        if (readersWait && bytes <= Math.min(allocator.spareBytes(), MAX_BYTES)) {
            int end = allocator.offset() + bytes;
            for (int line = end; line != end + bytes; line += Cell.BYTES) {
                buffer.putByte(line, (byte) 0);
            }
        }
    }
}
