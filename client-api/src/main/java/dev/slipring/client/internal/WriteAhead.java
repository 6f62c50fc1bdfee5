package dev.slipring.client.internal;

import dev.slipring.reclaim.internal.Allocator;
import dev.slipring.ring.internal.Cell;
import org.agrona.MutableDirectBuffer;

/**
 * Takes a publisher's cache misses for its next record while it has nothing else to do: just after the last one.
 *
 * <p>It stores a zero to each line that a record of the same length would take. They lie in a page that the publisher
 * still owns, beyond all its records, so the stores harm nothing wherever it dies or sleeps.
 */
final class WriteAhead {
    private static final int MAX_BYTES = 4096;

    private WriteAhead() {}

    /** Follows the allocator's open record, which has just been published. */
    static void afterRecord(Allocator allocator, MutableDirectBuffer buffer) {
        int bytes = allocator.recordBytes();
        if (bytes <= Math.min(allocator.spareBytes(), MAX_BYTES)) {
            int end = allocator.offset() + bytes;
            for (int line = end; line != end + bytes; line += Cell.BYTES) {
                buffer.putByte(line, (byte) 0);
            }
        }
    }
}
