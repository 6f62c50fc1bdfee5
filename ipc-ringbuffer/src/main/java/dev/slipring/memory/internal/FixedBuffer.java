package dev.slipring.memory.internal;

import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Off-heap memory that stays where it is, with cheaper access to it than {@link UnsafeBuffer} gives.
 *
 * <p>That class may be on the heap or off it and may be wrapped anew, so the JIT reloads its fields and fences the
 * compiler around every access. Here an access is one unsigned comparison and one instruction. The comparison stays
 * when Agrona's bounds checks are turned off. Never call {@code wrap} on this.
 */
@SuppressWarnings("ReachabilityFenceUsage") // Nothing is accessed after an exception.
public final class FixedBuffer extends UnsafeBuffer {
    private final long address;

    /** The number of offsets at which a word can begin. */
    private final int wordOffsets;

    public FixedBuffer(ByteBuffer direct) {
        super(direct);
        if (!direct.isDirect() || direct.capacity() < Long.BYTES) {
            throw new IllegalArgumentException("not a direct buffer of a word or more: " + direct);
        }
        this.address = addressOffset();
        this.wordOffsets = capacity() - Long.BYTES + 1;
    }

    private long word(int index) {
        return address + Objects.checkIndex(index, wordOffsets);
    }

    @Override
    public long getLong(int index) {
        long value = UnsafeApi.getLong(null, word(index));
        Reference.reachabilityFence(this);
        return value;
    }

    @Override
    public long getLongVolatile(int index) {
        long value = UnsafeApi.getLongVolatile(null, word(index));
        Reference.reachabilityFence(this);
        return value;
    }

    @Override
    public void putLong(int index, long value) {
        UnsafeApi.putLong(null, word(index), value);
        Reference.reachabilityFence(this);
    }

    @Override
    public void putLongRelease(int index, long value) {
        UnsafeApi.putLongRelease(null, word(index), value);
        Reference.reachabilityFence(this);
    }

    @Override
    public boolean compareAndSetLong(int index, long expected, long value) {
        boolean swapped = UnsafeApi.compareAndSetLong(null, word(index), expected, value);
        Reference.reachabilityFence(this);
        return swapped;
    }
}
