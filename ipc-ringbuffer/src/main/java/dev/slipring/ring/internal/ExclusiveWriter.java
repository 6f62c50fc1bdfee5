package dev.slipring.ring.internal;

import dev.slipring.memory.internal.Memory;

/**
 * The only writer of a ring: release stores, and no CAS but to move head. Wait-free.
 *
 * <p>It fills a cell that is behind head and so trusted by nobody. If it dies before the stamp, the position was never
 * taken; if after, {@link Ring#tail} counts the entry all the same.
 */
final class ExclusiveWriter extends RingWriter {
    private long next;

    ExclusiveWriter(Ring ring) {
        super(ring, Stamp.NO_LANE);
        // This writer moves write without a look, so readers must know of any hole that shared writers have left.
        this.next = ring.settleAll();
    }

    @Override
    public boolean hasRoom() {
        return isInWindow(next) || makeRoom();
    }

    private boolean makeRoom() {
        setWindow(next, limitFor(next));
        return isInWindow(next);
    }

    @Override
    long claim() {
        return hasRoom() ? next : FULL;
    }

    @Override
    long commit(long position, long cell) {
        Memory words = memory;
        long at = cursors;
        next = position + 1;
        // [commit] releases the header and body; pairs with Ring.stamp.
        words.putLongRelease(cell, readyStamp);
        words.putLongRelease(at + RingLayout.TAIL, position + 1);
        words.putLongRelease(at + RingLayout.WRITE, position + 1);
        return position;
    }

    @Override
    void recover() {
        ring.cleanUpExclusive();
        next = ring.tail();
    }
}
