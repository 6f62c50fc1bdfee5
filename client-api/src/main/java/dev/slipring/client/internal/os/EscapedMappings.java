package dev.slipring.client.internal.os;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The closed mappings that user code may still reach, which only the collector can end. Guarded by {@link Mapping}.
 *
 * <p>One is used again when its file is next opened, so there is at most one for each file. A program that makes little
 * garbage may never collect, so the collector is asked before their number nears the kernel's limit of 65,530.
 */
final class EscapedMappings {
    private static final int STEP = 4096;
    private static final Map<Object, WeakReference<ByteBuffer>> LEFT = new HashMap<>();

    private static int limit = STEP;

    private EscapedMappings() {}

    static void leave(Object key, ByteBuffer bytes) {
        LEFT.put(key, new WeakReference<>(bytes));
        if (LEFT.size() >= limit) {
            prune();
            if (LEFT.size() >= limit - STEP / 2) {
                collect();
            }
            limit = LEFT.size() + STEP;
        }
    }

    static @Nullable ByteBuffer take(Object key) {
        WeakReference<ByteBuffer> left = LEFT.remove(key);
        return left == null ? null : left.get();
    }

    /** Returns whether any has been collected. The JVM unmaps those soon afterwards, on a thread of its own. */
    static boolean collect() {
        if (LEFT.isEmpty()) {
            return false;
        }
        System.gc();
        return prune();
    }

    private static boolean prune() {
        return LEFT.values().removeIf(left -> left.refersTo(null));
    }
}
