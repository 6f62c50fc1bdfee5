package dev.slipring.ring.internal;

import java.util.Objects;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** One publisher's end of a ring, for one thread at a time. */
public abstract sealed class RingWriter permits SharedWriter, ExclusiveWriter {
    /** Returned in place of a position when a gate keeps head from moving. */
    public static final long FULL = -1;

    /** Returned in place of a position by a commit that came too late. */
    static final long REVOKED = -2;

    /** A full ring gives up this fraction of its history at once, so that head moves seldom. */
    private static final int EVICTED_FRACTION = 8;

    /** Cells are fetched ahead in rows of this many. */
    private static final int FETCHED_CELLS = 8;

    final Ring ring;
    final Memory memory;
    final long cursorsOffset;

    /** A lap is a whole number of rows, so the stamp changes only from one row to the next. */
    private final int rowMask;

    /** As {@link #limit}, or 0 if readers were behind when that was set: in a stream {@link #fetchNext} only costs. */
    private long fetchLimit;

    /** A lower bound of tail, the offset of its cell, and the stamp that makes it an entry. */
    long next;

    long cell;
    long ready;

    /** Head, as last seen, plus the capacity: positions below it have a cell to go to. */
    long limit;

    RingWriter(Ring ring) {
        this.ring = ring;
        this.memory = ring.memory;
        this.cursorsOffset = ring.cursorsOffset;
        this.rowMask = Math.min(FETCHED_CELLS, ring.cells()) - 1;
        moveTo(ring.tail());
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
        long position = tryOffer(header, body, offset, length, 0);
        return position != REVOKED ? position : offerAgain(header, body, offset, length, 0);
    }

    /** Publishes a header and one word. Returns the position, or {@link #FULL}. */
    public final long offer(long header, long word) {
        long position = tryOffer(header, null, 0, 0, word);
        return position != REVOKED ? position : offerAgain(header, null, 0, 0, word);
    }

    /** Apart from the first try, which the JIT compiles better outside a loop. */
    private long offerAgain(long header, @Nullable DirectBuffer body, int offset, int length, long word) {
        long position;
        do {
            position = tryOffer(header, body, offset, length, word);
        } while (position == REVOKED);
        return position;
    }

    /** Claims, fills and commits one cell. Its body is the bytes if there are any, and otherwise the word. */
    private long tryOffer(long header, @Nullable DirectBuffer body, int offset, int length, long word) {
        if (!claim()) {
            return FULL;
        }
        try {
            if (body == null) {
                memory.putLong(cell + Cell.BODY_OFFSET, word);
            } else {
                ShortCopy.copy(body, offset, memory, cell + Cell.BODY_OFFSET, length);
            }
            memory.putLong(cell + Cell.HEADER_OFFSET, header);
        } catch (RuntimeException | Error e) {
            abandon();
            throw e;
        }
        return commit();
    }

    /**
     * Sends for the line of the cell that an offer is about to take. Called first thing, it lets a processor that runs
     * ahead of a request's arrival overlap that wait with the reply's. Any earlier, and a spinning reader would have
     * taken the line back before it is written.
     */
    public final void fetchNext() {
        // Not if the cell is another writer's or still has a reader to come, from whom it would take the line.
        if (next < fetchLimit && memory.getLong(cursorsOffset + RingLayout.TAIL) <= next) {
            Cell.touch(memory, cell);
        }
    }

    /** Returns false if an offer now would be {@link #FULL}, so that a caller can spare itself a large copy. */
    public abstract boolean hasRoom();

    /** Goes to a position whose cell is this writer's to fill, or returns false if the ring is full. */
    abstract boolean claim();

    /** Makes the claimed cell visible and returns its position; or lets go of it and returns {@link #REVOKED}. */
    abstract long commit();

    /** Lets go of the claimed cell without publishing. */
    abstract void abandon();

    final void moveTo(long position) {
        int offset = ring.cellOffset(position);
        ready = ring.readyStamp(position);
        cell = offset;
        next = position;
    }

    /** Goes on from a position that was just committed. */
    final void movePast(long position) {
        if ((~position & rowMask) != 0) {
            cell = ring.cellOffset(position + 1);
            next = position + 1;
        } else {
            moveTo(position + 1);
            fetchAhead(position + 1);
        }
    }

    /** Returns whether a position not above tail has a cell, moving head if that is needed and allowed. */
    final boolean hasRoomAt(long position) {
        return position < limit || makeRoom(position);
    }

    /**
     * Brings the lines of the row after this one into this cache, so that their misses overlap. Java has no prefetch
     * for writing, so a store stands in for one; {@link Cell} says why it is harmless however late it comes.
     */
    private void fetchAhead(long row) {
        if (row + 2 * FETCHED_CELLS <= limit && rowMask == FETCHED_CELLS - 1) {
            long first = ring.cellOffset(row + FETCHED_CELLS);
            for (int i = 0; i < FETCHED_CELLS; i++) {
                Cell.touch(memory, first + (long) i * Cell.BYTES);
            }
        }
    }

    private boolean makeRoom(long position) {
        int cells = ring.cells();
        long head = ring.headWithinALapOf(position);
        if (position == head + cells) {
            head = ring.advanceHead(head + Math.max(1, cells / EVICTED_FRACTION));
        }
        limit = head + cells;
        fetchLimit = ring.gates().keepUpWith(position) ? limit : 0;
        return position < limit;
    }

    private static IllegalArgumentException tooLong(int length) {
        return new IllegalArgumentException("a cell cannot hold " + length + " bytes");
    }
}
