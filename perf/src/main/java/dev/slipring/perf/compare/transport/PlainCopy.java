package dev.slipring.perf.compare.transport;

import java.io.IOException;

/** The limit of throughput: payloads copied end to end through shared memory, with one cursor store for many. */
final class PlainCopy extends SlotRing {
    private static final int STORES_PER_LAP = 16;

    PlainCopy(Site site) {
        super(site);
    }

    @Override
    public Sender sender(String channel) throws IOException {
        int chunkMask = Math.max(1, slots / STORES_PER_LAP) - 1;
        return new Writer(channel) {
            private long position;

            @Override
            public boolean trySend(long header, long time) {
                if (!hasRoomAt(position)) {
                    return false;
                }
                payload.write(ring, offset(position++), header, time);
                if ((position & chunkMask) == 0 || header >= Payload.LAST) {
                    ring.putLongRelease(WRITE, position);
                }
                return true;
            }
        };
    }
}
