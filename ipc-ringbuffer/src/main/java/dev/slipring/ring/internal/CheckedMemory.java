package dev.slipring.ring.internal;

import org.agrona.BufferUtil;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/** {@link Memory} over any buffer: one on the heap, or one that watches each access. */
final class CheckedMemory extends Memory {
    private CheckedMemory(AtomicBuffer buffer) {
        super(buffer, 0);
    }

    /** Returns the supertype, so that verifying a caller does not load this class and cost each access a type check. */
    static Memory over(AtomicBuffer buffer) {
        return new CheckedMemory(buffer);
    }

    @Override
    public long getLong(long offset) {
        return buffer.getLong(Math.toIntExact(offset));
    }

    @Override
    public long getLongVolatile(long offset) {
        return buffer.getLongVolatile(Math.toIntExact(offset));
    }

    @Override
    public void putLong(long offset, long value) {
        buffer.putLong(Math.toIntExact(offset), value);
    }

    @Override
    public void putLongRelease(long offset, long value) {
        buffer.putLongRelease(Math.toIntExact(offset), value);
    }

    @Override
    public void rewrite(long offset) {
        putLong(offset, getLong(offset));
    }

    @Override
    public boolean compareAndSetLong(long offset, long expected, long value) {
        return buffer.compareAndSetLong(Math.toIntExact(offset), expected, value);
    }

    @Override
    public void putBytes(long offset, byte @Nullable [] array, long from, int length) {
        byte[] bytes = new byte[length];
        Copy.bytes(array, from, bytes, BufferUtil.ARRAY_BASE_OFFSET, length);
        buffer.putBytes(Math.toIntExact(offset), bytes, 0, length);
    }
}
