package dev.slipring.client.internal.publish;

import java.nio.ByteBuffer;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/** Where a {@link ByteBuffer}'s bytes lie, as {@code Unsafe} takes them, with no wrapper that threads would share. */
final class Bytes {
    private Bytes() {}

    static byte @Nullable [] array(ByteBuffer buffer) {
        return buffer.isDirect() ? null : BufferUtil.array(buffer);
    }

    static long start(ByteBuffer buffer) {
        return buffer.isDirect()
                ? BufferUtil.address(buffer)
                : BufferUtil.ARRAY_BASE_OFFSET + BufferUtil.arrayOffset(buffer);
    }

    /** Returns the bytes that remain after a position, which lie in the buffer even if another thread is moving it. */
    static int lengthFrom(ByteBuffer buffer, int position) {
        int limit = buffer.limit();
        return limit - Objects.checkFromToIndex(position, limit, buffer.capacity());
    }
}
