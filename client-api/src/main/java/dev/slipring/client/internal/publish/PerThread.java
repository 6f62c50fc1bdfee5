package dev.slipring.client.internal.publish;

import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/**
 * An object for each thread that asks for one. Threads refer to theirs weakly, so that none keeps a publisher or a
 * class loader alive; one that its thread has let go of may be made anew.
 */
final class PerThread<T> {
    private record Entry<T>(Thread thread, T value) {}

    @SuppressWarnings("ThreadLocalUsage") // What is left in a thread is a weak reference, of the JDK's own class.
    private final ThreadLocal<WeakReference<Entry<T>>> entries = new ThreadLocal<>();

    /** Spares a thread that comes alone the look-up. Races are harmless, since an entry is immutable. */
    private @Nullable Entry<T> last;

    @Nullable
    T get() {
        Entry<T> entry = last;
        if (entry == null || entry.thread != Thread.currentThread()) {
            WeakReference<Entry<T>> own = entries.get();
            entry = own == null ? null : own.get();
            if (entry == null) {
                return null;
            }
            last = entry;
        }
        return entry.value;
    }

    T set(T value) {
        Entry<T> entry = new Entry<>(Thread.currentThread(), value);
        entries.set(new WeakReference<>(entry));
        last = entry;
        return value;
    }
}
