package dev.slipring.memory.internal;

import java.lang.ref.Reference;
import org.agrona.BitUtil;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Access to a buffer with no bounds check, for the paths that every message takes.
 *
 * <p><b>A wrong address can crash the JVM.</b> Pass only one that is within the buffer whatever the buffer holds: a
 * word of a layout that was checked against the capacity, a cell found by masking, or part of a range that has just
 * been checked. Through {@link AtomicBuffer} the JIT repeats a type check and a bounds check after every ordered
 * access, which is most of the instructions of a short message. It also reloads every field, so callers keep addresses
 * and not offsets.
 */
@SuppressWarnings("ReachabilityFenceUsage") // Nothing is accessed after an exception.
public sealed class Memory permits CheckedMemory {
    /** Keeps the memory mapped for as long as this is reachable. */
    final AtomicBuffer buffer;

    private final long base;

    Memory(AtomicBuffer buffer, long base) {
        this.buffer = buffer;
        this.base = base;
    }

    /** Only a {@link FixedBuffer} is known to stay where it is. Any other gets each access as a call of its own. */
    public static Memory of(AtomicBuffer buffer) {
        return buffer instanceof FixedBuffer ? new Memory(buffer, buffer.addressOffset()) : CheckedMemory.over(buffer);
    }

    /** Returns the address of an offset in the buffer. It is good for this object's methods alone. */
    public final long at(int offset) {
        return base + offset;
    }

    public long getLong(long address) {
        long value = UnsafeApi.getLong(null, address);
        Reference.reachabilityFence(this);
        return value;
    }

    public long getLongVolatile(long address) {
        long value = UnsafeApi.getLongVolatile(null, address);
        Reference.reachabilityFence(this);
        return value;
    }

    public void putLong(long address, long value) {
        UnsafeApi.putLong(null, address, value);
        Reference.reachabilityFence(this);
    }

    public void putLongRelease(long address, long value) {
        UnsafeApi.putLongRelease(null, address, value);
        Reference.reachabilityFence(this);
    }

    /** Loads a word and stores it again, which takes its cache line for writing. The two are not one atomic step. */
    public void rewrite(long address) {
        // Opaque, or the JIT would drop the store.
        UnsafeApi.putLongOpaque(null, address, UnsafeApi.getLong(null, address));
        Reference.reachabilityFence(this);
    }

    /** Rewrites the first word of each cache line that begins in a range, which must itself begin on a line. */
    public void rewriteLines(long from, long to) {
        for (long line = from; line < to; line += BitUtil.CACHE_LINE_LENGTH) {
            UnsafeApi.putLongOpaque(null, line, UnsafeApi.getLong(null, line));
        }
        Reference.reachabilityFence(this);
    }

    public boolean compareAndSetLong(long address, long expected, long value) {
        boolean swapped = UnsafeApi.compareAndSetLong(null, address, expected, value);
        Reference.reachabilityFence(this);
        return swapped;
    }

    /** Copies from a range that the caller has checked and keeps reachable; see {@link Copy}. */
    public void putBytes(long address, byte @Nullable [] array, long from, int length) {
        Copy.bytes(array, from, null, address, length);
        Reference.reachabilityFence(this);
    }
}
