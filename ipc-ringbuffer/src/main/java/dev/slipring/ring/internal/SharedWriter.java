package dev.slipring.ring.internal;

import org.agrona.concurrent.AtomicBuffer;

/**
 * A writer among others: one CAS claims a cell and one commits it. It never waits, and is obstruction-free: it starts
 * again only if it was revoked or another took the cell.
 *
 * <p>If it dies or sleeps between the two, whoever is held up revokes the claim and goes round. The cell's bytes stay
 * the writer's until it has noticed, so stores that it makes on waking land where nobody reads. If it dies or sleeps
 * after the commit, only the hints are late.
 */
final class SharedWriter extends RingWriter {
    private final int owner;
    private final int tailOffset;

    SharedWriter(Ring ring, int owner) {
        super(ring);
        if (owner < 1 || owner > Stamp.MAX_OWNER) {
            throw new IllegalArgumentException("owner out of range: " + owner);
        }
        this.owner = owner;
        this.tailOffset = ring.cursorsOffset + RingLayout.TAIL;
    }

    @Override
    public boolean hasRoom() {
        return hasRoomAt(Math.max(next, ring.tailHint()));
    }

    @Override
    long claim() {
        AtomicBuffer cells = buffer;
        // A plain load says whether another writer has been here: after an ordered one the JIT reads every field again.
        long position = cells.getLong(tailOffset) > next ? Math.max(next, ring.tailHint()) : next;
        long claim = Stamp.of(ring.lap(position), owner, Stamp.CLAIMED);
        long expected = position < ring.cells() ? Stamp.NEVER_USED : Stamp.lapBefore(ring.readyStamp(position));
        int cell = ring.cellOffset(position);
        // Without a look at the stamp, which would fetch the line once to read it and again to write it.
        boolean claimed = position < limit && cells.compareAndSetLong(cell, expected, claim);
        return claimed ? position : claimFrom(position);
    }

    /** Claims the cell if it was left unowned by the lap before. */
    private boolean tryClaim(long position, long stamp) {
        long lap = ring.lap(position);
        return (stamp == Stamp.of(lap - 1, 0, Stamp.READY) || stamp == Stamp.of(lap - 1, 0, Stamp.VOID))
                && buffer.compareAndSetLong(ring.cellOffset(position), stamp, Stamp.of(lap, owner, Stamp.CLAIMED));
    }

    private long claimFrom(long start) {
        long position = start;
        // If paused writers own every cell there is none to claim, however often we go round.
        int revokedInARow = 0;
        while (revokedInARow < ring.cells() && hasRoomAt(position)) {
            long stamp = ring.stamp(position);
            long lap = ring.lap(position);
            long ahead = Stamp.lapsAhead(stamp, lap);
            if (ahead == 0) {
                position = Math.max(position + 1, ring.tailHint());
                revokedInARow = 0;
            } else if (ahead > 0) {
                position = catchUp(position);
            } else if (ahead == -1 && Stamp.state(stamp) == Stamp.REVOKED) {
                // The owner may still write here. Take the position as a hole, and leave it the bytes.
                long hole = Stamp.of(lap, Stamp.owner(stamp), Stamp.REVOKED);
                if (buffer.compareAndSetLong(ring.cellOffset(position), stamp, hole)) {
                    position++;
                    revokedInARow++;
                }
            } else if (tryClaim(position, stamp)) {
                return position;
            } else if (ring.stamp(position) == stamp) {
                throw ring.impossibleStamp(position);
            }
        }
        next = position;
        return FULL;
    }

    /** Returns where to go on after being lapped at a position. */
    private long catchUp(long position) {
        long head = ring.head();
        if (head <= position) {
            throw ring.impossibleStamp(position);
        }
        return Math.max(head, ring.tailHint());
    }

    @Override
    boolean commit(long position, int cell) {
        AtomicBuffer cells = buffer;
        long ready = ring.readyStamp(position);
        long claim = Stamp.of(ring.lap(position), owner, Stamp.CLAIMED);
        next = position + 1;
        // [commit] releases the header and body; pairs with Ring.stamp.
        if (!cells.compareAndSetLong(cell, claim, ready)) {
            abandon(cell);
            return false;
        }
        // After the commit, because a miss on this line would otherwise lengthen every claim.
        ring.hintCommitted(position);
        fetchAhead(position);
        return true;
    }

    @Override
    void abandon(int cell) {
        ring.voidCell(cell, owner);
    }
}
