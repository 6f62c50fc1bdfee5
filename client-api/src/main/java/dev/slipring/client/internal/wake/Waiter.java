package dev.slipring.client.internal.wake;

import dev.slipring.client.internal.file.SideFiles;
import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Blocks a thread until one of its listeners is woken. A platform thread blocks in a selector of its own, a virtual one
 * parks while the {@link Relay} selects, and one that has no listener just parks. Nothing here fails. For one thread at
 * a time, except for {@link #rouse()}.
 */
public final class Waiter implements AutoCloseable {
    /** A selector's timeout is in whole milliseconds, so what is less than one is waited for in steps. */
    private static final long SUB_MILLISECOND_STEP_NANOS = 100_000;

    /** A listener and the topics that may share it: hard links have one directory's file system, and one mode. */
    private record Shared(Listener listener, SideFiles first) {
        boolean suits(SideFiles other) {
            return listener.isOpen()
                    && first.directory().equals(other.directory())
                    && first.access().equals(other.access());
        }
    }

    private final List<Shared> listeners = new ArrayList<>();

    /** What ended the last sleep. It is drained before the next, which keeps a system call out of the wake-up. */
    private final List<SelectionKey> undrained = new ArrayList<>();

    private final Consumer<SelectionKey> noteReady = undrained::add;
    private final AtomicBoolean unparked = new AtomicBoolean();
    private volatile @Nullable Selector selector;
    private volatile @Nullable Thread thread;
    private @Nullable Relay relay;
    private boolean virtual;
    private boolean warned;

    /** Begins a sleep of the calling thread, or another round of one. A wake-up from before now is forgotten. */
    public void prepare() {
        Thread current = Thread.currentThread();
        if (thread != current) {
            thread = current;
            if (!virtual && isVirtual(current)) {
                // For good: a platform thread can wait through the relay too.
                close();
                virtual = true;
            }
        }
        while (!undrained.isEmpty()) {
            Listener.drain(undrained.remove(undrained.size() - 1));
        }
        if (unparked.get()) {
            unparked.set(false);
        }
    }

    /** Blocks for at most the given time. Returns whether a publisher may have woken us. */
    public boolean block(long nanos) {
        Selector own = selector;
        long millis = TimeUnit.NANOSECONDS.toMillis(nanos);
        if (own == null) {
            if (!unparked.get()) {
                LockSupport.parkNanos(nanos);
            }
            return unparked.get();
        }
        try {
            if (millis > 0) {
                return own.select(noteReady, millis) > 0;
            }
            if (own.selectNow(noteReady) > 0) {
                return true;
            }
            LockSupport.parkNanos(Math.min(nanos, SUB_MILLISECOND_STEP_NANOS));
            return false;
        } catch (IOException | RuntimeException | Error e) {
            // Each socket file finds its listener gone, and starts again.
            close();
            LockSupport.parkNanos(Math.min(nanos, TimeUnit.MILLISECONDS.toNanos(1)));
            return true;
        }
    }

    /** Ends the present or next {@link #block}, from any thread. */
    public void rouse() {
        Selector own = selector;
        if (own != null) {
            own.wakeup();
        } else {
            unpark();
        }
    }

    private void unpark() {
        unparked.set(true);
        LockSupport.unpark(thread);
    }

    /** Returns a socket file of ours to which one of the given topic can be a hard link. */
    @Nullable
    SocketFile linkable(SideFiles files) {
        for (int i = listeners.size() - 1; i >= 0; i--) {
            if (listeners.get(i).suits(files)) {
                for (SocketFile file : listeners.get(i).listener.files) {
                    if (file.isInPlace()) {
                        return file;
                    }
                }
            }
        }
        return null;
    }

    /** Binds a new listener. The caller adds a file to it, or passes it to {@link #closeIfUnused}. */
    Listener listen(Path path, SideFiles files) throws IOException {
        Selector selecting = openSelector();
        Listener listener = new Listener(path);
        boolean added = false;
        try {
            listener.register(selecting, virtual ? this::unpark : null);
            added = listeners.add(new Shared(listener, files));
        } finally {
            if (!added) {
                listener.close();
            }
            updateRelay();
        }
        return listener;
    }

    private Selector openSelector() throws IOException {
        if (virtual) {
            if (relay == null) {
                relay = Relay.acquire();
            }
            return relay.selector;
        }
        Selector own = selector;
        if (own == null) {
            own = Selector.open();
            selector = own;
        }
        return own;
    }

    void closeIfUnused(Listener listener) {
        if (listener.files.isEmpty()) {
            listeners.removeIf(shared -> shared.listener == listener);
            listener.close();
            updateRelay();
            if (listeners.isEmpty()) {
                close();
            }
        }
    }

    /** A selector takes up a new channel, and gives up the descriptor of a closed one, only when it next selects. */
    private void updateRelay() {
        if (relay != null) {
            relay.selector.wakeup();
        }
    }

    /** Says once, for all this thread's topics, that waking does not work. */
    void warnOnce(String topic, Object cause) {
        if (!warned) {
            warned = warn("topic '" + topic + "': a subscriber cannot be woken, and polls on a timer meanwhile", cause);
        }
    }

    /** Returns false if even that failed. */
    static boolean warn(String problem, Object cause) {
        try {
            LoggerFactory.getLogger(Waiter.class).warn("{}: {}", problem, String.valueOf(cause));
            return true;
        } catch (RuntimeException | Error e) {
            return false;
        }
    }

    /** {@code Thread.isVirtual} is newer than the JDK that this is compiled for. */
    private static boolean isVirtual(Thread thread) {
        return thread.getClass().getName().equals("java.lang.VirtualThread");
    }

    /** Frees every descriptor. The object can be used again. */
    @Override
    public void close() {
        while (!listeners.isEmpty()) {
            listeners.remove(listeners.size() - 1).listener.close();
        }
        undrained.clear();
        Sockets.close(selector);
        selector = null;
        updateRelay();
        if (relay != null) {
            Relay.release(relay);
            relay = null;
        }
    }
}
