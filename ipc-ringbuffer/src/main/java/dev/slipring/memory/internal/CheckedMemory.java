package dev.slipring.memory.internal;

import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/** {@link Memory} over any buffer: one on the heap, or one that watches each access. Its addresses are offsets. */
final class CheckedMemory extends Memory {
    private CheckedMemory(AtomicBuffer buffer) {
        super(buffer, 0);
    }

    /** Returns the supertype, so that verifying a caller does not load this class and cost each access a type check. */
    static Memory over(AtomicBuffer buffer) {
        return new CheckedMemory(buffer);
    }

    @Override
    public long getLong(long address) {
        return buffer.getLong(Math.toIntExact(address));
    }

    @Override
    public long getLongVolatile(long address) {
        return buffer.getLongVolatile(Math.toIntExact(address));
    }

    @Override
    public void putLong(long address, long value) {
        buffer.putLong(Math.toIntExact(address), value);
    }

    @Override
    public void putLongRelease(long address, long value) {
        buffer.putLongRelease(Math.toIntExact(address), value);
    }

    @Override
    public void rewrite(long address) {
        putLong(address, getLong(address));
    }

    @Override
    public void rewriteLines(long from, long to) {
        for (long line = from; line < to; line += BitUtil.CACHE_LINE_LENGTH) {
            rewrite(line);
        }
    }

    @Override
    public boolean compareAndSetLong(long address, long expected, long value) {
        return buffer.compareAndSetLong(Math.toIntExact(address), expected, value);
    }

    @Override
    public void putBytes(long address, byte @Nullable [] array, long from, int length) {
        byte[] bytes = new byte[length];
        Copy.bytes(array, from, bytes, BufferUtil.ARRAY_BASE_OFFSET, length);
        buffer.putBytes(Math.toIntExact(address), bytes, 0, length);
    }
}
