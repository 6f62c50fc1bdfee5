package dev.slipring.client.internal.wake;

import java.io.IOException;
import java.nio.channels.Selector;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One daemon thread that selects for all the virtual threads that sleep, and unparks them. On JDK 21 a virtual thread
 * that called {@code Selector.select} itself would keep its carrier. The thread ends with its last user.
 */
final class Relay implements Runnable {
    private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private static @Nullable Relay current;

    final Selector selector;
    private int users;

    private Relay(Selector selector) {
        this.selector = selector;
    }

    static synchronized Relay acquire() throws IOException {
        Relay relay = current;
        if (relay == null) {
            relay = new Relay(Selector.open());
            try {
                Thread thread = new Thread(null, relay, "slipring-wake-relay", 0, false);
                thread.setDaemon(true);
                thread.setContextClassLoader(Relay.class.getClassLoader());
                thread.start();
                current = relay;
            } finally {
                if (current == null) {
                    Sockets.close(relay.selector);
                }
            }
        }
        relay.users++;
        return relay;
    }

    static synchronized void release(Relay relay) {
        if (--relay.users == 0) {
            current = null;
            Sockets.close(relay.selector);
        }
    }

    @Override
    public void run() {
        boolean warned = false;
        while (selector.isOpen()) {
            try {
                selector.select(Listener::drain);
            } catch (IOException | RuntimeException | Error e) {
                if (selector.isOpen() && !warned) {
                    warned = Waiter.warn("virtual threads may wake late", e);
                }
                LockSupport.parkNanos(RETRY_NANOS);
            }
            // An interrupt meant for others must not keep this thread from blocking.
            boolean unused = Thread.interrupted();
        }
    }
}
