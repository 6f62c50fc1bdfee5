package dev.slipring.ring.internal;

import java.lang.ref.Reference;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Access to a buffer with no bounds check, for the paths that every message takes.
 *
 * <p><b>A wrong offset can crash the JVM.</b> Pass only one that is within the buffer whatever the buffer holds: a word
 * of a layout that was checked against the capacity, a cell found by masking, or part of a range that has just been
 * checked. Through {@link AtomicBuffer} the JIT repeats a type check and a bounds check after every ordered access,
 * which is most of the instructions of a short message.
 */
@SuppressWarnings("ReachabilityFenceUsage") // Nothing is accessed after an exception.
public sealed class Memory permits CheckedMemory {
    /** Keeps the memory mapped for as long as this is reachable. */
    final AtomicBuffer buffer;

    private final long address;
    private final int capacity;

    Memory(AtomicBuffer buffer, long address) {
        this.buffer = buffer;
        this.address = address;
        this.capacity = buffer.capacity();
    }

    /** Only a {@link FixedBuffer} is known to stay where it is. Any other gets each access as a call of its own. */
    public static Memory of(AtomicBuffer buffer) {
        return buffer instanceof FixedBuffer ? new Memory(buffer, buffer.addressOffset()) : CheckedMemory.over(buffer);
    }

    public final int capacity() {
        return capacity;
    }

    public long getLong(long offset) {
        long value = UnsafeApi.getLong(null, address + offset);
        Reference.reachabilityFence(this);
        return value;
    }

    public long getLongVolatile(long offset) {
        long value = UnsafeApi.getLongVolatile(null, address + offset);
        Reference.reachabilityFence(this);
        return value;
    }

    public void putLong(long offset, long value) {
        UnsafeApi.putLong(null, address + offset, value);
        Reference.reachabilityFence(this);
    }

    public void putLongRelease(long offset, long value) {
        UnsafeApi.putLongRelease(null, address + offset, value);
        Reference.reachabilityFence(this);
    }

    /** Loads a word and stores it again, which takes its cache line for writing. The two are not one atomic step. */
    public void rewrite(long offset) {
        // Opaque, or the JIT would drop the store.
        UnsafeApi.putLongOpaque(null, address + offset, UnsafeApi.getLong(null, address + offset));
        Reference.reachabilityFence(this);
    }

    public boolean compareAndSetLong(long offset, long expected, long value) {
        boolean swapped = UnsafeApi.compareAndSetLong(null, address + offset, expected, value);
        Reference.reachabilityFence(this);
        return swapped;
    }

    /** Copies from a range that the caller has checked and keeps reachable; see {@link Copy}. */
    public void putBytes(long offset, byte @Nullable [] array, long from, int length) {
        Copy.bytes(array, from, null, address + offset, length);
        Reference.reachabilityFence(this);
    }
}
