package dev.slipring.ring.internal;

import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.AtomicBuffer;

/** One publisher's end of a ring, for one thread at a time. */
public abstract sealed class RingWriter permits SharedWriter, ExclusiveWriter {
    /** Returned in place of a position when a gate keeps head from moving. */
    public static final long FULL = -1;

    /** A full ring gives up this fraction of its history at once, so that head moves seldom. */
    private static final int EVICTED_FRACTION = 8;

    private static final int FETCHED_CELLS = 16;

    final Ring ring;
    final AtomicBuffer buffer;

    /** A lower bound of tail. */
    long next;

    /** Head, as last seen, plus the capacity: positions below it have a cell to go to. */
    long limit;

    RingWriter(Ring ring) {
        this.ring = ring;
        this.buffer = ring.buffer;
        this.next = ring.tail();
    }

    /**
     * Opens a writer among others. {@code owner}, from 1 to {@link Stamp#MAX_OWNER}, must be no other live writer's.
     */
    public static RingWriter shared(Ring ring, int owner) {
        return new SharedWriter(ring, owner);
    }

    /** Opens a wait-free writer. There must be no other, and the cells of dead ones must have been given back. */
    public static RingWriter exclusive(Ring ring) {
        return new ExclusiveWriter(ring);
    }

    /** Publishes a header and up to {@link Cell#BODY_BYTES} bytes. Returns the position, or {@link #FULL}. */
    public final long offer(long header, DirectBuffer body, int offset, int length) {
        if (length > Cell.BODY_BYTES) {
            throw tooLong(length);
        }
        Objects.checkFromIndexSize(offset, length, body.capacity());
        AtomicBuffer cells = buffer;
        long position;
        int cell;
        do {
            position = claim();
            if (position == FULL) {
                return FULL;
            }
            cell = ring.cellOffset(position);
            try {
                cells.putLong(cell + Cell.HEADER_OFFSET, header);
                ShortCopy.copy(body, offset, cells, cell + Cell.BODY_OFFSET, length);
            } catch (RuntimeException | Error e) {
                abandon(cell);
                throw e;
            }
        } while (!commit(position, cell));
        return position;
    }

    /** Publishes a header and one word. Returns the position, or {@link #FULL}. */
    public final long offer(long header, long body) {
        AtomicBuffer cells = buffer;
        long position;
        int cell;
        do {
            position = claim();
            if (position == FULL) {
                return FULL;
            }
            cell = ring.cellOffset(position);
            try {
                cells.putLong(cell + Cell.HEADER_OFFSET, header);
                cells.putLong(cell + Cell.BODY_OFFSET, body);
            } catch (RuntimeException | Error e) {
                abandon(cell);
                throw e;
            }
        } while (!commit(position, cell));
        return position;
    }

    /** Returns false if an offer now would be {@link #FULL}, so that a caller can spare itself a large copy. */
    public abstract boolean hasRoom();

    /** Returns a position whose cell is this writer's to fill, or {@link #FULL}. */
    abstract long claim();

    /** Makes the cell visible. Returns false, having let go of it, if the claim was revoked meanwhile. */
    abstract boolean commit(long position, int cell);

    /** Lets go of a claimed cell without publishing. */
    abstract void abandon(int cell);

    /** Returns whether a position not above tail has a cell, moving head if that is needed and allowed. */
    final boolean hasRoomAt(long position) {
        return position < limit || makeRoom(position);
    }

    /**
     * Now and then brings the lines of some later cells into this cache, so that their misses overlap. Java has no
     * prefetch for writing, so a store stands in for one; {@link Cell} says why it is harmless however late it comes.
     */
    final void fetchAhead(long position) {
        if ((position & (FETCHED_CELLS - 1)) == 0 && position + 2 * FETCHED_CELLS <= limit) {
            AtomicBuffer cells = buffer;
            int first = ring.cellOffset(position + FETCHED_CELLS) + Cell.ZERO_BYTE_OFFSET;
            for (int i = 0; i < FETCHED_CELLS; i++) {
                cells.putByte(first + i * Cell.BYTES, (byte) 0);
            }
        }
    }

    private boolean makeRoom(long position) {
        int cells = ring.cells();
        long head = ring.head();
        if (position > head + cells) {
            throw ring.damaged("tail " + position + " is more than a lap ahead of head " + head);
        }
        if (position == head + cells) {
            head = ring.advanceHead(head + Math.max(1, cells / EVICTED_FRACTION));
        }
        limit = head + cells;
        return position < limit;
    }

    private static IllegalArgumentException tooLong(int length) {
        return new IllegalArgumentException("a cell cannot hold " + length + " bytes");
    }
}
