package dev.slipring.ring.internal;

import dev.slipring.memory.internal.Memory;
import org.jspecify.annotations.Nullable;

/**
 * One publisher's end of a ring, for one thread at a time. Bytes are given as an array, or null, and the offset or
 * address that {@code Unsafe} takes with it; the caller has checked their range.
 */
public abstract sealed class RingWriter permits SharedWriter, ExclusiveWriter {
    /** Returned in place of a position when a gate keeps head from moving. */
    public static final long FULL = -1;

    /** Returned in place of a position by a commit that came too late. */
    static final long REVOKED = -2;

    /** A full ring gives up this fraction of its history at once, so that head moves seldom. */
    private static final int EVICTED_FRACTION = 8;

    final Ring ring;
    final Memory memory;
    final long cursors;
    final int lane;

    private final int bodyBytes;
    private final long cellBytes;

    // The window: positions of one lap that have a cell to go to, how to find that, and their stamp.
    private long start;
    private long limit;
    private long origin;
    long readyStamp;

    RingWriter(Ring ring, int lane) {
        this.ring = ring;
        this.lane = lane;
        this.cellBytes = ring.cellBytes();
        this.memory = ring.memory;
        this.cursors = ring.cursorsAddress;
        this.bodyBytes = ring.cellBytes() - Cell.BODY_OFFSET;
    }

    /** Opens a writer among others. The lane must be no other live writer's, and have been cleaned up. */
    public static RingWriter shared(Ring ring, int lane) {
        return new SharedWriter(ring, lane);
    }

    /** Opens a wait-free writer. There must be no other, and dead ones must have been cleaned up after. */
    public static RingWriter exclusive(Ring ring) {
        return new ExclusiveWriter(ring);
    }

    public final boolean fitsCell(int length) {
        return length <= bodyBytes;
    }

    /** Publishes a header and bytes that fit a cell's body. Returns the position, or {@link #FULL}. */
    public final long offer(long header, byte @Nullable [] array, long from, int length) {
        if (length < 0 || !fitsCell(length)) {
            throw tooLong(length);
        }
        try {
            long position = tryOffer(header, array, from, length);
            while (position == REVOKED) {
                position = tryOffer(header, array, from, length);
            }
            return position;
        } catch (RuntimeException | Error e) {
            recover();
            throw e;
        }
    }

    private long tryOffer(long header, byte @Nullable [] array, long from, int length) {
        long position = claim();
        if (position == FULL) {
            return FULL;
        }
        long cell = cellOf(position);
        // The stamp's line comes last, so that a spinning reader cannot take it back between its stores.
        int near = length;
        if (length > Cell.BODY_BYTES) {
            near = Cell.BODY_BYTES;
            memory.putBytes(cell + Cell.MIN_BYTES, array, from + near, length - near);
        }
        memory.putLong(cell + Cell.HEADER_OFFSET, header);
        memory.putBytes(cell + Cell.BODY_OFFSET, array, from, near);
        return commit(position, cell);
    }

    /** Publishes a header and one word. Returns the position, or {@link #FULL}. */
    public final long offer(long header, long word) {
        return offer(header, word, null, 0, 0, 0);
    }

    /**
     * As {@link #offer(long, long)}, and copies bytes to an address that the caller owns in the same buffer. That is
     * done under the claim, so that its cache misses overlap the cell's. Readers wait for it: keep it short.
     */
    public final long offer(long header, long word, byte @Nullable [] array, long from, int length, long target) {
        try {
            long position = tryOffer(header, word, array, from, length, target);
            while (position == REVOKED) {
                position = tryOffer(header, word, array, from, length, target);
            }
            return position;
        } catch (RuntimeException | Error e) {
            recover();
            throw e;
        }
    }

    private long tryOffer(long header, long word, byte @Nullable [] array, long from, int length, long target) {
        long position = claim();
        if (position == FULL) {
            return FULL;
        }
        long cell = cellOf(position);
        if (length > 0) {
            memory.putBytes(target, array, from, length);
        }
        memory.putLong(cell + Cell.HEADER_OFFSET, header);
        memory.putLong(cell + Cell.BODY_OFFSET, word);
        return commit(position, cell);
    }

    /** Returns false if an offer now would be {@link #FULL}, so that a caller can spare itself a large copy. */
    public abstract boolean hasRoom();

    /** Returns a position whose cell is this writer's to fill, or {@link #FULL}. */
    abstract long claim();

    /** Makes the claimed cell visible and returns its position; or lets go of it and returns {@link #REVOKED}. */
    abstract long commit(long position, long cell);

    /** Does what a cleaner would, after an offer was cut short at any point. Its entry may have been published. */
    abstract void recover();

    final boolean isInWindow(long position) {
        return position >= start && position < limit;
    }

    /** Lets this writer use the cells of a range, as far as that lies in one lap. */
    final void setWindow(long from, long to) {
        // Empty meanwhile, in case an error ends this early.
        limit = 0;
        start = from;
        origin = ring.cellAddress(from) - from * cellBytes;
        readyStamp = Stamp.ready(ring.lap(from), lane);
        limit = Math.min(to, ring.nextLapStart(from));
    }

    /** Only a position in the window gives an address in the ring. The product may wrap, as it did for the origin. */
    private long cellOf(long position) {
        return origin + position * cellBytes;
    }

    /** Returns the first position without a cell, having moved head if one that was tail needs it and gates allow. */
    final long limitFor(long position) {
        int cells = ring.cells();
        long head = ring.headWithinALapOf(position);
        if (position == head + cells) {
            head = ring.advanceHead(head + Math.max(1, cells / EVICTED_FRACTION));
        }
        return Math.min(head + cells, Ring.MAX_POSITION - 1);
    }

    private static IllegalArgumentException tooLong(int length) {
        return new IllegalArgumentException("a cell cannot hold " + length + " bytes");
    }
}
