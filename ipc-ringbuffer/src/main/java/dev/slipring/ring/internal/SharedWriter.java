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
    private final int owner;

    /** What turns the stamp of an entry into that of our claim on it. */
    private final long claimBits;

    SharedWriter(Ring ring, int owner) {
        super(ring);
        if (owner < 1 || owner > Stamp.MAX_OWNER) {
            throw new IllegalArgumentException("owner out of range: " + owner);
        }
        this.owner = owner;
        this.claimBits = Stamp.of(0, owner, Stamp.CLAIMED ^ Stamp.READY);
    }

    @Override
    public boolean hasRoom() {
        return hasRoomAt(Math.max(next, ring.tailHint()));
    }

    @Override
    boolean claim() {
        // A plain load says whether another writer has been here: after an ordered one the JIT reads every field again.
        if (memory.getLong(cursorsOffset + RingLayout.TAIL) > next) {
            moveTo(Math.max(next, ring.tailHint()));
        }
        long expected = ready == Stamp.FIRST_READY ? Stamp.NEVER_USED : Stamp.lapBefore(ready);
        // Without a look at the stamp, which would fetch the line once to read it and again to write it.
        return (next < limit && memory.compareAndSetLong(cell, expected, ready ^ claimBits)) || claimFrom(next);
    }

    /** Claims the cell if it was left unowned by the lap before. */
    private boolean tryClaim(long position, long stamp) {
        long lap = ring.lap(position);
        return (stamp == Stamp.of(lap - 1, 0, Stamp.READY) || stamp == Stamp.of(lap - 1, 0, Stamp.VOID))
                && memory.compareAndSetLong(ring.cellOffset(position), stamp, Stamp.of(lap, owner, Stamp.CLAIMED));
    }

    private boolean claimFrom(long start) {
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
                if (memory.compareAndSetLong(ring.cellOffset(position), stamp, hole)) {
                    position++;
                    revokedInARow++;
                }
            } else if (tryClaim(position, stamp)) {
                moveTo(position);
                return true;
            } else if (ring.stamp(position) == stamp) {
                throw ring.impossibleStamp(position);
            }
        }
        moveTo(position);
        return false;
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
    long commit() {
        Memory words = memory;
        long position = next;
        // [commit] releases the header and body; pairs with Ring.stamp.
        if (!words.compareAndSetLong(cell, ready ^ claimBits, ready)) {
            abandon();
            return REVOKED;
        }
        // After the commit, because a miss on this line would otherwise lengthen every claim.
        long cursors = cursorsOffset;
        boolean writeIsHere = words.getLongVolatile(cursors + RingLayout.WRITE) == position;
        words.putLongRelease(cursors + RingLayout.TAIL, position + 1);
        if (writeIsHere) {
            words.putLongRelease(cursors + RingLayout.WRITE, position + 1);
        }
        movePast(position);
        return position;
    }

    @Override
    void abandon() {
        ring.voidCell((int) cell, owner);
    }
}
