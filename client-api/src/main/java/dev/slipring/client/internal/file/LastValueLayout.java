package dev.slipring.client.internal.file;

import dev.slipring.client.internal.support.Sizes;
import org.agrona.BitUtil;

/**
 * Where things lie in the last-value table, from the start of its region. docs/internals/last-value-table.md gives each
 * field.
 *
 * <pre>
 * region:  0 position | 128 lost below, 136 full below, 144 rows used, 152 gap mark | 256 writer | 512 index | rows
 * index:   a word for each bucket: tag &lt;&lt; 32 | row + 1, or 0
 * row:     0 version | 8 an even value | an odd one
 * </pre>
 */
public record LastValueLayout(int keys, int valueBytes) {
    /** Keeps the largest topic's file under 2 GiB. */
    public static final int MAX_BYTES = 448 << 20;

    /** How many of the shortest rows fit in {@link #MAX_BYTES}. They take values of up to 32 bytes. */
    public static final int MAX_KEYS = 3_145_724;

    public static final int MAX_VALUE_BYTES = 1 << 20;

    public static final int POSITION = 0;
    public static final int LOST_BELOW = 128;
    public static final int FULL_BELOW = 136;
    public static final int ROWS_USED = 144;
    public static final int GAP_MARK = 152;
    public static final int WRITER = 256;
    public static final int INDEX = 512;
    public static final int VALUE_HEADER_BYTES = 24;

    /** Returns the layout of a table that is within the limits, or throws an error that says what would be. */
    public static LastValueLayout checked(long keys, long valueBytes) {
        if (keys < 1 || keys > MAX_KEYS) {
            throw new IllegalArgumentException(
                    "the number of last values must be from 1 to " + MAX_KEYS + ", not " + keys);
        }
        if (valueBytes < 1 || valueBytes > MAX_VALUE_BYTES) {
            throw new IllegalArgumentException(
                    "the size of a last value in bytes must be from 1 to " + MAX_VALUE_BYTES + ", not " + valueBytes);
        }
        LastValueLayout table = new LastValueLayout((int) keys, (int) valueBytes);
        if (table.bytes() > MAX_BYTES) {
            throw new IllegalArgumentException(keys + " last values of " + valueBytes + " bytes need "
                    + Sizes.format(table.bytes()) + ", and the limit is " + Sizes.format(MAX_BYTES) + ", which takes "
                    + table.mostKeys() + " of that size. Use fewer or smaller values, or several topics.");
        }
        return table;
    }

    /** Returns the most keys that fit, given that {@link #keys} do not. */
    private int mostKeys() {
        int fits = 1;
        int tooMany = keys;
        while (tooMany - fits > 1) {
            int middle = (fits + tooMany) >>> 1;
            if (new LastValueLayout(middle, valueBytes).bytes() <= MAX_BYTES) {
                fits = middle;
            } else {
                tooMany = middle;
            }
        }
        return fits;
    }

    /** At least half of the buckets stay empty, so that searches are short. */
    public int buckets() {
        return BitUtil.findNextPositivePowerOfTwo(Math.max(8, 2 * keys));
    }

    public int rowsOffset() {
        return INDEX + buckets() * Long.BYTES;
    }

    /** Returns the room that one value takes, with its header. */
    public static int valueSpace(int valueBytes) {
        return VALUE_HEADER_BYTES + BitUtil.align(valueBytes, Long.BYTES);
    }

    public int rowBytes() {
        return BitUtil.align(Long.BYTES + 2 * valueSpace(valueBytes), BitUtil.CACHE_LINE_LENGTH);
    }

    /** Returns the length of the region, which is 0 for a topic without keys. */
    public long bytes() {
        return keys == 0 ? 0 : rowsOffset() + (long) keys * rowBytes();
    }
}
