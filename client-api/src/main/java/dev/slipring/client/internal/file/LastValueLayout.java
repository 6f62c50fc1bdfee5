package dev.slipring.client.internal.file;

import dev.slipring.client.internal.lastvalue.Value;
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

    public static final int POSITION = 0;
    public static final int LOST_BELOW = 128;
    public static final int FULL_BELOW = 136;
    public static final int ROWS_USED = 144;
    public static final int WRITER = 256;
    public static final int INDEX = 512;

    /** At least half of the buckets stay empty, so that searches are short. */
    public int buckets() {
        return BitUtil.findNextPositivePowerOfTwo(Math.max(8, 2 * keys));
    }

    public int rowsOffset() {
        return INDEX + buckets() * Long.BYTES;
    }

    public int rowBytes() {
        return BitUtil.align(Long.BYTES + 2 * Value.bytes(valueBytes), BitUtil.CACHE_LINE_LENGTH);
    }

    /** Returns the length of the region, which is 0 for a topic without keys. */
    public long bytes() {
        return keys == 0 ? 0 : rowsOffset() + (long) keys * rowBytes();
    }
}
