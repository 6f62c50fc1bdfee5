package dev.slipring.client.internal;

import org.agrona.BitUtil;

/**
 * Where things lie in the last-value table, from the start of its region. docs/last-values.md gives each field.
 *
 * <pre>
 * region:  0 position | 128 lost below, 136 full below, 144 rows used | 256 writer | 512 index | rows
 * index:   a word for each bucket: tag &lt;&lt; 32 | row + 1, or 0
 * row:     0 version | 8 an even {@link Value} | an odd one
 * </pre>
 */
public record LastValueLayout(int keys, int valueBytes) {
    /** Keeps the largest topic's file under 2 GiB. */
    public static final int MAX_BYTES = 448 << 20;

    static final int POSITION = 0;
    static final int LOST_BELOW = 128;
    static final int FULL_BELOW = 136;
    static final int ROWS_USED = 144;
    static final int WRITER = 256;
    static final int INDEX = 512;

    /** At least half of the buckets stay empty, so that searches are short. */
    int buckets() {
        return BitUtil.findNextPositivePowerOfTwo(Math.max(8, 2 * keys));
    }

    int rowsOffset() {
        return INDEX + buckets() * Long.BYTES;
    }

    int rowBytes() {
        return BitUtil.align(Long.BYTES + 2 * Value.bytes(valueBytes), BitUtil.CACHE_LINE_LENGTH);
    }

    /** Returns the length of the region, which is 0 for a topic without keys. */
    public long bytes() {
        return keys == 0 ? 0 : rowsOffset() + (long) keys * rowBytes();
    }
}
