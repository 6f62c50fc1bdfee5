package dev.slipring.reclaim.internal;

import dev.slipring.memory.internal.FixedBuffer;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import org.agrona.concurrent.UnsafeBuffer;

/** An arena in memory of its own, with two counters and a gate in place of a ring. Thread-safe. */
final class Fixture implements Horizon {
    static final int PAGE_BYTES = 256;
    static final int HAZARD_BLOCKS = 70;
    static final int OWNERS = 128;
    static final long NO_GATE = Long.MAX_VALUE;

    /** What the arena throws for content that breaks its protocol. */
    static final class Damage extends RuntimeException {
        private static final long serialVersionUID = 1;

        Damage(String message) {
            super(message);
        }
    }

    /** A record whose every byte follows from its seed. Its position is -1 until it is published. */
    record Written(int reference, int length, int seed, long position) {
        int page() {
            return reference / PAGE_BYTES;
        }

        Written at(long published) {
            return new Written(reference, length, seed, published);
        }

        Written cutTo(int bytes) {
            return new Written(reference, bytes, seed, position);
        }
    }

    final Arena arena;
    final Hazards hazards;
    final int bytes;
    volatile long gate = NO_GATE;

    private final UnsafeBuffer buffer;
    private final AtomicLong head;
    private final AtomicLong tail;
    private final AtomicLong seeds = new AtomicLong();

    Fixture(int pages, long start) {
        ArenaLayout layout = ArenaLayout.packed(HAZARD_BLOCKS, OWNERS, pages, PAGE_BYTES);
        buffer = new FixedBuffer(ByteBuffer.allocateDirect(layout.end()));
        head = new AtomicLong(start);
        tail = new AtomicLong(start);
        arena = new Arena(buffer, layout, this, Damage::new);
        hazards = arena.hazards();
        bytes = pages * PAGE_BYTES;
    }

    @Override
    public long head() {
        return head.get();
    }

    @Override
    public long tail() {
        return tail.get();
    }

    @Override
    public long advanceHead(long position) {
        if (position > tail()) {
            throw new AssertionError("head was asked to pass tail, to " + position);
        }
        return head.accumulateAndGet(Math.min(position, gate), Math::max);
    }

    Allocator allocator(int owner) {
        return new Allocator(arena, owner, false);
    }

    /** Reserves and fills a record, or returns null if there is no room. */
    Written write(Allocator allocator, int length) {
        int reference = allocator.reserve(length);
        if (reference == Allocator.FULL) {
            return null;
        }
        int seed = (int) seeds.incrementAndGet();
        int offset = arena.offsetOf(reference, length);
        for (int i = 0; i < length; i++) {
            buffer.putByte(offset + i, byteOf(seed, i));
        }
        return new Written(reference, length, seed, -1);
    }

    long takePosition() {
        return tail.getAndIncrement();
    }

    Written commit(Allocator allocator, Written open) {
        long position = takePosition();
        allocator.commit(position);
        return open.at(position);
    }

    /** Publishes a record, or returns null if there is no room. */
    Written publish(Allocator allocator, int length) {
        Written open = write(allocator, length);
        return open == null ? null : commit(allocator, open);
    }

    boolean isIntact(Written record) {
        int offset = arena.offsetOf(record.reference(), record.length());
        for (int i = 0; i < record.length(); i++) {
            if (buffer.getByte(offset + i) != byteOf(record.seed(), i)) {
                return false;
            }
        }
        return true;
    }

    private static byte byteOf(int seed, int index) {
        return (byte) ((seed >>> (index % 4 * 8)) + index);
    }

    void protect(int slot, Written record) {
        hazards.enable(slot);
        hazards.protect(slot, record.page(), 0);
    }
}
