package dev.slipring.ring.internal;

/**
 * A writer among others: one CAS claims a cell and one commits it. It never waits, and is obstruction-free: it starts
 * again only if it was revoked or another took the cell.
 *
 * <p>If it dies or sleeps between the two, whoever is held up revokes the claim and goes round. The cell's bytes stay
 * the writer's until it has noticed, so stores that it makes on waking land where nobody reads. If it dies or sleeps
 * after the commit, only the hints are late.
 */
final class SharedWriter extends RingWriter {
    /** How far ahead lines are fetched. A CAS that misses the cache overlaps with nothing. */
    private static final int PREFETCH_CELLS = 32;

    private final int owner;

    SharedWriter(Ring ring, int owner) {
        super(ring);
        if (owner < 1 || owner > Stamp.MAX_OWNER) {
            throw new IllegalArgumentException("owner out of range: " + owner);
        }
        this.owner = owner;
    }

    @Override
    public boolean hasRoom() {
        return hasRoomAt(Math.max(next, ring.tailHint()));
    }

    @Override
    long claim() {
        long position = Math.max(next, ring.tailHint());
        long lap = ring.lap(position);
        // Without a look at the stamp first, which would fetch the line once to read it and again to write it.
        boolean claimed = hasRoomAt(position)
                && buffer.compareAndSetLong(
                        ring.cellOffset(position),
                        Stamp.of(lap - 1, 0, Stamp.READY),
                        Stamp.of(lap, owner, Stamp.CLAIMED));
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
        long lap = ring.lap(position);
        next = position + 1;
        // [commit] releases the header and body; pairs with Ring.stamp.
        if (!buffer.compareAndSetLong(cell, Stamp.of(lap, owner, Stamp.CLAIMED), Stamp.of(lap, 0, Stamp.READY))) {
            abandon(cell);
            return false;
        }
        // After the commit, because a miss on this line would otherwise lengthen every claim.
        ring.hintCommitted(position);
        if (position + PREFETCH_CELLS < limit) {
            // Java has no prefetch for writing, so this store stands in for one. Cell says why it is harmless however
            // late.
            buffer.putByte(ring.cellOffset(position + PREFETCH_CELLS) + Cell.ZERO_BYTE_OFFSET, (byte) 0);
        }
        return true;
    }

    @Override
    void abandon(int cell) {
        ring.voidCell(cell, owner);
    }
}
