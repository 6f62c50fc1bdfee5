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
    long claim() {
        return hasRoomAt(next) ? next : FULL;
    }

    @Override
    boolean commit(long position, int cell) {
        // [commit] releases the header and body; pairs with Ring.stamp.
        buffer.putLongRelease(cell, Stamp.of(ring.lap(position), 0, Stamp.READY));
        next = position + 1;
        ring.hintBoth(position + 1);
        if (position + 1 < limit) {
            // The next cell is behind head, and a line that we wrote lately is quicker to get back from a spinning
            // reader.
            buffer.putLong(ring.cellOffset(position + 1) + Cell.HEADER_OFFSET, 0);
        }
        fetchAhead(position);
        return true;
    }

    @Override
    void abandon(int cell) {
        // Nothing was taken.
    }
}
