package dev.slipring.ring.internal;

import java.lang.ref.Reference;
import org.agrona.DirectBuffer;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * Copies up to {@link Cell#BODY_BYTES} bytes word by word, in straight-line code.
 *
 * <p>A general copy is a call, and its wide loads cannot be served from the narrow stores that have just written the
 * source. They then wait for every earlier store, the last message's cache misses included.
 */
@SuppressWarnings("ReachabilityFenceUsage") // Nothing is read after an exception.
public final class ShortCopy {
    private ShortCopy() {}

    /** The caller has checked that both ranges lie within their buffers, and are no longer than a cell's body. */
    public static void copy(DirectBuffer source, int offset, Memory target, long at, int length) {
        byte[] base = source.byteArray();
        long from = source.addressOffset() + offset;
        if (length >= 16) {
            if (length > 32) {
                copyPairs(base, from, target, at, 16);
            }
            copyPairs(base, from, target, at, length - 16L);
        } else if (length >= 8) {
            target.putLong(at, UnsafeApi.getLong(base, from));
            target.putLong(at + length - 8, UnsafeApi.getLong(base, from + length - 8));
        } else {
            for (int i = 0; i < length; i++) {
                target.putByte(at + i, UnsafeApi.getByte(base, from + i));
            }
        }
        Reference.reachabilityFence(source);
    }

    /** Copies the first 16 bytes, and the 16 at {@code second}. The JIT fences each load, so they all come first. */
    private static void copyPairs(byte @Nullable [] base, long from, Memory target, long at, long second) {
        long a = UnsafeApi.getLong(base, from);
        long b = UnsafeApi.getLong(base, from + 8);
        long c = UnsafeApi.getLong(base, from + second);
        long d = UnsafeApi.getLong(base, from + second + 8);
        target.putLong(at, a);
        target.putLong(at + 8, b);
        target.putLong(at + second, c);
        target.putLong(at + second + 8, d);
    }
}
