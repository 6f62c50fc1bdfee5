package dev.slipring.ring.internal;

import java.util.Objects;
import org.agrona.BitUtil;
import org.agrona.concurrent.AtomicBuffer;

/**
 * The shared writers' slots, numbered from 1, after a bitmap of those that have ever been used. Thread-safe.
 *
 * <pre>
 *  0            8                64
 * +------------+----------------+--------------------------------+
 * | claim word |   the user's   | a cell's worth, the user's too |     rounded up to 128 bytes
 * +------------+----------------+--------------------------------+
 * </pre>
 */
public final class Lanes {
    /** From {@link #next}: there is no further lane. */
    public static final int END = 0;

    public static final int USER_OFFSET = 8;
    public static final int USER_CELL_OFFSET = 64;
    public static final int BITMAP_BYTES = (Stamp.MAX_LANE + 1) / Byte.SIZE;

    private final AtomicBuffer buffer;
    private final int lanesOffset;
    private final int slotBytes;
    private final int count;

    Lanes(AtomicBuffer buffer, RingLayout layout) {
        buffer.boundsCheck(layout.lanesOffset(), bytes(layout.lanes(), layout.cellBytes()));
        this.buffer = buffer;
        this.lanesOffset = layout.lanesOffset();
        this.slotBytes = slotBytes(layout.cellBytes());
        this.count = layout.lanes();
    }

    public static int bytes(int lanes, int cellBytes) {
        return BITMAP_BYTES + lanes * slotBytes(cellBytes);
    }

    public static int slotBytes(int cellBytes) {
        return BitUtil.align(USER_CELL_OFFSET + cellBytes, 128);
    }

    public int count() {
        return count;
    }

    public int offset(int lane) {
        return lanesOffset + BITMAP_BYTES + Objects.checkIndex(lane - 1, count) * slotBytes;
    }

    /** Makes scans look at a lane, for good. It must come before the lane's first use. Lock-free. */
    public void enable(int lane) {
        int offset = bitmapWord(Objects.checkIndex(lane - 1, count));
        long bit = 1L << (lane - 1);
        long bits;
        do {
            bits = buffer.getLongVolatile(offset);
        } while ((bits & bit) == 0 && !buffer.compareAndSetLong(offset, bits, bits | bit));
    }

    /** Returns the first lane above this one that has ever been used, or {@link #END}. A scan begins above 0. */
    public int next(int lane) {
        for (int index = lane; index < count; index = (index + Long.SIZE) & -Long.SIZE) {
            long bits = buffer.getLongVolatile(bitmapWord(index)) >>> index;
            if (bits != 0) {
                int found = index + Long.numberOfTrailingZeros(bits) + 1;
                return found <= count ? found : END;
            }
        }
        return END;
    }

    /** Returns a lane's {@link ClaimWord}. */
    public long claim(int lane) {
        return buffer.getLongVolatile(offset(lane));
    }

    boolean compareAndSetClaim(int lane, long expected, long word) {
        return buffer.compareAndSetLong(offset(lane), expected, word);
    }

    private int bitmapWord(int index) {
        return lanesOffset + index / Long.SIZE * Long.BYTES;
    }
}
