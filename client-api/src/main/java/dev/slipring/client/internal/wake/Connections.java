package dev.slipring.client.internal.wake;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * This JVM's idle connections to one listener, which all its publishers share. Lock-free.
 *
 * <p>A channel's {@code write} takes a lock, so a thread takes a connection out while it writes. Another thread that
 * finds none makes its own instead of waiting for one that may have been descheduled.
 */
final class Connections {
    private static final int MAX_IDLE = 4;
    private static final int FIRST_SWEEP_AT = 16;

    /** By listener. A map is never changed once it is here. */
    private static final AtomicReference<Long2ObjectHashMap<Connections>> ALL =
            new AtomicReference<>(new Long2ObjectHashMap<>(8, 0.55f, false));

    private static volatile int sweepAt = FIRST_SWEEP_AT;

    private record Connection(SocketChannel channel, ByteBuffer bytes) {}

    private final long listener;
    private final Waker opener;
    private final AtomicReferenceArray<@Nullable Connection> idle = new AtomicReferenceArray<>(MAX_IDLE);
    private volatile boolean closed;

    private Connections(long listener, Waker opener) {
        this.listener = listener;
        this.opener = opener;
    }

    private static Long2ObjectHashMap<Connections> all() {
        return Objects.requireNonNull(ALL.get());
    }

    /** Writes a byte to the listener. Returns false if that takes a new connection. */
    static boolean wake(long listener) {
        Connections known = all().get(listener);
        Connection connection = known == null ? null : known.take();
        if (known == null || connection == null) {
            return false;
        }
        try {
            // If the socket is full, the sleeper has bytes enough to wake it.
            connection.channel.write(connection.bytes.clear().limit(1));
        } catch (IOException | RuntimeException | Error e) {
            Sockets.close(connection.channel);
            return false;
        }
        known.put(connection);
        return true;
    }

    /** Keeps a new connection for the next wake-up, or closes it. */
    static void keep(long listener, SocketChannel channel, Waker opener) {
        ByteBuffer bytes = Sockets.scratch();
        if (bytes == null) {
            Sockets.close(channel);
            return;
        }
        if (all().size() >= sweepAt) {
            closeDead();
        }
        of(listener, opener).put(new Connection(channel, bytes));
    }

    private static Connections of(long listener, Waker opener) {
        while (true) {
            Long2ObjectHashMap<Connections> all = all();
            Connections known = all.get(listener);
            if (known != null && !known.closed) {
                return known;
            }
            Connections added = new Connections(listener, opener);
            Long2ObjectHashMap<Connections> more = new Long2ObjectHashMap<>(all);
            more.put(listener, added);
            if (ALL.compareAndSet(all, more)) {
                return added;
            }
        }
    }

    /** Closes what a waker began, so that nothing outlasts the publishers. Others connect again if they need to. */
    static void closeOpenedBy(Waker opener) {
        for (Connections each : all().values()) {
            if (each.opener == opener) {
                each.close();
            }
        }
        forgetClosed();
    }

    /** Closes the connections whose listener has gone, and all but one of those that threads made side by side. */
    static void closeDead() {
        for (Connections each : all().values()) {
            if (!each.isAlive()) {
                each.close();
            }
        }
        forgetClosed();
        sweepAt = FIRST_SWEEP_AT + 2 * all().size();
    }

    private static void forgetClosed() {
        for (Connections each : all().values()) {
            while (each.closed) {
                Long2ObjectHashMap<Connections> all = all();
                if (all.get(each.listener) != each) {
                    break;
                }
                Long2ObjectHashMap<Connections> fewer = new Long2ObjectHashMap<>(all);
                fewer.remove(each.listener);
                ALL.compareAndSet(all, fewer);
            }
        }
    }

    /** A listener never writes, so a read finds nothing or the end. One that is in use may be taken for dead. */
    private boolean isAlive() {
        Connection connection = take();
        if (connection == null) {
            return false;
        }
        for (Connection spare = take(); spare != null; spare = take()) {
            Sockets.close(spare.channel);
        }
        try {
            return connection.channel.read(connection.bytes.clear()) >= 0;
        } catch (IOException e) {
            return false;
        } finally {
            put(connection);
        }
    }

    private @Nullable Connection take() {
        for (int i = 0; i < MAX_IDLE; i++) {
            Connection connection = idle.getAndSet(i, null);
            if (connection != null) {
                return connection;
            }
        }
        return null;
    }

    private void put(Connection connection) {
        for (int i = 0; i < MAX_IDLE; i++) {
            if (idle.compareAndSet(i, null, connection)) {
                // Either the closer finds this connection, or we see that it has been.
                if (closed) {
                    close();
                }
                return;
            }
        }
        Sockets.close(connection.channel);
    }

    private void close() {
        closed = true;
        for (Connection connection = take(); connection != null; connection = take()) {
            Sockets.close(connection.channel);
        }
    }
}
