package dev.slipring.perf.compare.transport;

import java.io.IOException;
import org.agrona.BitUtil;
import org.agrona.concurrent.UnsafeBuffer;

/** A ring of slots of one size, whose reader takes what lies below {@code write} and then moves {@code head}. */
abstract class SlotRing implements Transport {
    static final int TAIL = 0;
    static final int WRITE = 128;
    static final int HEAD = 256;
    private static final int SLOTS = 4096;

    final Payload payload;
    final int slots;
    private final int slotBytes;
    private final Site site;

    SlotRing(Site site) {
        this.site = site;
        payload = site.payload();
        slotBytes = BitUtil.findNextPositivePowerOfTwo(payload.length);
        slots = Integer.highestOneBit(site.settings().integer("ring") / slotBytes);
    }

    final UnsafeBuffer map(String channel) throws IOException {
        return Mappings.map(site.directory().resolve(channel), SLOTS + slots * slotBytes);
    }

    final int offset(long position) {
        return SLOTS + ((int) position & (slots - 1)) * slotBytes;
    }

    @Override
    public final Receiver receiver(String channel, Verifier verifier) throws IOException {
        UnsafeBuffer ring = map(channel);
        return new Receiver() {
            private long head;
            private long knownWrite;

            @Override
            public int poll(int limit) {
                if (head == knownWrite) {
                    knownWrite = ring.getLongVolatile(WRITE);
                }
                int count = (int) Math.min(limit, knownWrite - head);
                for (int index = 0; index < count; index++) {
                    verifier.accept(ring, offset(head + index), payload.length);
                }
                if (count > 0) {
                    head += count;
                    ring.putLongRelease(HEAD, head);
                }
                return count;
            }
        };
    }

    /** A sender that reads {@code head} only when the value that it last saw leaves no room. */
    abstract class Writer implements Sender {
        final UnsafeBuffer ring;
        private long knownHead;

        Writer(String channel) throws IOException {
            ring = map(channel);
        }

        final boolean hasRoomAt(long position) {
            if (position - knownHead >= slots) {
                knownHead = ring.getLongVolatile(HEAD);
            }
            return position - knownHead < slots;
        }
    }
}
