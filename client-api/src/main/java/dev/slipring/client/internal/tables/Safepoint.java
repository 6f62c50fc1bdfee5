package dev.slipring.client.internal.tables;

import java.util.Set;

/**
 * A full fence on another thread, for the rare side of a store, fence, load pattern whose common side cannot afford
 * one.
 *
 * <p>To take a thread's stack trace the JVM must stop it at a safepoint. Its earlier stores are then visible to us, and
 * its later loads see ours.
 */
public final class Safepoint {
    private Safepoint() {}

    /** Fences a thread, and returns where it was. */
    public static StackTraceElement[] fence(Thread thread) {
        return thread.getStackTrace();
    }

    /** Fences several threads with one pause. A virtual thread is either on a platform thread, or not running. */
    static void fenceAll(Set<Thread> threads) {
        if (threads.size() == 1) {
            StackTraceElement[] unused = fence(threads.iterator().next());
        } else if (!threads.isEmpty()) {
            var unused = Thread.getAllStackTraces();
        }
    }
}
