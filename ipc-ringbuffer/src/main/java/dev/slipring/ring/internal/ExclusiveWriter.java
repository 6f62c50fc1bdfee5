package dev.slipring.ring.internal;

/**
 * The only writer of a ring: release stores, and no CAS but to move head. Wait-free.
 *
 * <p>It fills a cell under the stamp of the lap before, which is behind head and so trusted by nobody. If it dies
 * before the new stamp, the position was never taken; if after, its successor finds tail from the stamps.
 */
final class ExclusiveWriter extends RingWriter {
    ExclusiveWriter(Ring ring) {
        super(ring);
    }

    @Override
    public boolean hasRoom() {
        return hasRoomAt(next);
    }

    @Override
    boolean claim() {
        return hasRoomAt(next);
    }

    @Override
    long commit() {
        Memory words = memory;
        long position = next;
        long cursors = cursorsOffset;
        // [commit] releases the header and body; pairs with Ring.stamp.
        words.putLongRelease(cell, ready);
        movePast(position);
        words.putLongRelease(cursors + RingLayout.TAIL, position + 1);
        words.putLongRelease(cursors + RingLayout.WRITE, position + 1);
        if (position + 1 < limit) {
            // That cell is behind head, and a line that we wrote lately is quicker to get back from a spinning reader.
            words.putLong(cell + Cell.HEADER_OFFSET, 0);
        }
        return position;
    }

    @Override
    void abandon() {
        // Nothing was taken.
    }
}
