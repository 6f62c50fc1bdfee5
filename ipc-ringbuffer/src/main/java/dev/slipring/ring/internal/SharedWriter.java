package dev.slipring.ring.internal;

import dev.slipring.memory.internal.Memory;

/**
 * A writer among others: one CAS takes a position at tail, a plain store publishes the cell, and a CAS on its own claim
 * word learns whether that was in time. It never waits, and is obstruction-free: it starts again only if another took
 * the position or it was revoked.
 *
 * <p>If it dies or sleeps before the stamp, whoever is held up revokes the claim and goes round; see {@link Stalls}.
 * Later laps skip the cell until the writer has noticed, so stores that it makes on waking land where nobody reads. If
 * it dies or sleeps after the stamp, the entry counts unless it was revoked already, and only the hint of write is
 * late.
 */
final class SharedWriter extends RingWriter {
    /** How many positions pass between two searches for write, while its hint is behind. */
    private static final int SEARCH_STEP = 64;

    private final long claimWord;

    /** Whether all was final below the position that is claimed. */
    private boolean first;

    private long nextSearch;

    SharedWriter(Ring ring, int lane) {
        super(ring, lane);
        this.claimWord = memory.at(ring.lanes().offset(lane));
        ring.lanes().enable(lane);
    }

    @Override
    public boolean hasRoom() {
        return tailWithRoom() != FULL;
    }

    @Override
    long claim() {
        long position = tailWithRoom();
        if (position != FULL && !take(position)) {
            position = takeAnother();
        }
        return position;
    }

    private boolean take(long position) {
        Memory words = memory;
        long at = cursors;
        // [claim] is released by the CAS; pairs with the scans of Stalls.
        words.putLong(claimWord, ClaimWord.of(ClaimWord.CLAIMED, position));
        if (!words.compareAndSetLong(at + RingLayout.TAIL, position, position + 1)) {
            return false;
        }
        first = words.getLongVolatile(at + RingLayout.WRITE) == position || overtake(position);
        return true;
    }

    private long takeAnother() {
        long position;
        do {
            memory.putLongRelease(claimWord, ClaimWord.IDLE);
            position = tailWithRoom();
        } while (position != FULL && !take(position));
        return position;
    }

    /** Tells readers not to wait at a position before this one. Returns true if all those turn out to be final. */
    private boolean overtake(long position) {
        if (ring.overtaken() < position) {
            ring.raiseCursor(RingLayout.OVERTAKEN, position + Ring.MAX_OVERTAKEN_AHEAD);
        }
        if (position < nextSearch) {
            return false;
        }
        nextSearch = position + SEARCH_STEP;
        return ring.stalls.firstOpen(0, position) == position;
    }

    @Override
    long commit(long position, long cell) {
        Memory words = memory;
        // [commit] releases the header and body; pairs with Ring.stamp.
        words.putLongRelease(cell, readyStamp);
        // This is also the fence before the publisher's look for sleepers.
        if (!words.compareAndSetLong(claimWord, ClaimWord.of(ClaimWord.CLAIMED, position), ClaimWord.IDLE)
                && !survivesDispute(position)) {
            return REVOKED;
        }
        if (first) {
            words.putLongRelease(cursors + RingLayout.WRITE, position + 1);
        }
        return position;
    }

    private boolean survivesDispute(long position) {
        while (true) {
            long word = memory.getLongVolatile(claimWord);
            if (ClaimWord.state(word) == ClaimWord.REVOKED) {
                abandon(position);
                return false;
            }
            if (memory.compareAndSetLong(claimWord, word, ClaimWord.IDLE)) {
                return true;
            }
        }
    }

    @Override
    void recover() {
        // The next claim would overwrite the word, and with it a revocation.
        ring.cleanUpLane(lane);
        ring.exposeStalls();
    }

    private void abandon(long position) {
        // In this order: the cell is ours for as long as the word names it.
        memory.putLongRelease(ring.cellAddress(position), Stamp.hole(ring.lap(position)));
        memory.putLongRelease(claimWord, ClaimWord.IDLE);
    }

    /** Returns a value that tail had, if its cell could be written, or else {@link #FULL}. */
    private long tailWithRoom() {
        long tail = memory.getLongVolatile(cursors + RingLayout.TAIL);
        return isInWindow(tail) ? tail : makeRoom();
    }

    private long makeRoom() {
        // If paused writers hold every cell there is none to claim, however often we go round.
        for (int skipped = 0; skipped < ring.cells(); skipped++) {
            long tail = ring.tailHint();
            long room = limitFor(tail);
            if (tail >= room) {
                return FULL;
            }
            // After the load of head: a claim is revoked before head passes it.
            setWindow(tail, ring.stalls.firstQuarantined(tail, room));
            if (isInWindow(tail)) {
                return tail;
            }
            ring.raiseCursor(RingLayout.OVERTAKEN, tail + 1);
            memory.compareAndSetLong(cursors + RingLayout.TAIL, tail, tail + 1);
        }
        return FULL;
    }
}
