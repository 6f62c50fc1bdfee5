package dev.slipring.perf.compare.transport;

import java.io.IOException;

/**
 * The classic multi-producer ring with three cursors. A producer takes a slot by CAS on {@code tail}, fills it, waits
 * for its predecessors, and moves {@code write}. One that dies in between stops the ring for ever.
 */
final class ClassicRing extends SlotRing {
    private static final int SPINS_BEFORE_YIELD = 100;

    ClassicRing(Site site) {
        super(site);
    }

    @Override
    public Sender sender(String channel) throws IOException {
        return new Writer(channel) {
            @Override
            public boolean trySend(long header, long time) {
                long position = ring.getLongVolatile(TAIL);
                if (!hasRoomAt(position) || !ring.compareAndSetLong(TAIL, position, position + 1)) {
                    return false;
                }
                payload.write(ring, offset(position), header, time);
                for (int spins = 0; ring.getLongVolatile(WRITE) != position; spins++) {
                    if (spins > SPINS_BEFORE_YIELD) {
                        Thread.yield();
                    }
                }
                ring.putLongRelease(WRITE, position + 1);
                return true;
            }
        };
    }
}
