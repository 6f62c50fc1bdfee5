package dev.slipring.memory.internal;

import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * Copies between ranges that the caller has checked, each given as an array, or null, and an offset or address.
 *
 * <p>A few words are copied in straight-line code. A general copy is a call, and its wide loads cannot be served from
 * the narrow stores that have just written the source. They then wait for every earlier store, the last message's cache
 * misses included.
 */
public final class Copy {
    private static final int MAX_BY_WORDS = 128;

    private Copy() {}

    public static void bytes(byte @Nullable [] source, long from, byte @Nullable [] target, long to, int length) {
        if (length > MAX_BY_WORDS) {
            UnsafeApi.copyMemory(source, from, target, to, length);
        } else if (length > 32) {
            pairs(source, from, target, to, 16);
            if (length > 64) {
                pairs(source, from + 32, target, to + 32, 16);
            }
            if (length > 96) {
                pairs(source, from + 64, target, to + 64, 16);
            }
            pairs(source, from + length - 32, target, to + length - 32, 16);
        } else if (length >= 16) {
            pairs(source, from, target, to, length - 16);
        } else if (length >= 8) {
            UnsafeApi.putLong(target, to, UnsafeApi.getLong(source, from));
            UnsafeApi.putLong(target, to + length - 8, UnsafeApi.getLong(source, from + length - 8));
        } else {
            for (int i = 0; i < length; i++) {
                UnsafeApi.putByte(target, to + i, UnsafeApi.getByte(source, from + i));
            }
        }
    }

    /** Copies the first 16 bytes, and the 16 at {@code second}. The JIT fences each load, so they all come first. */
    private static void pairs(byte @Nullable [] source, long from, byte @Nullable [] target, long to, int second) {
        long a = UnsafeApi.getLong(source, from);
        long b = UnsafeApi.getLong(source, from + 8);
        long c = UnsafeApi.getLong(source, from + second);
        long d = UnsafeApi.getLong(source, from + second + 8);
        UnsafeApi.putLong(target, to, a);
        UnsafeApi.putLong(target, to + 8, b);
        UnsafeApi.putLong(target, to + second, c);
        UnsafeApi.putLong(target, to + second + 8, d);
    }
}
