package dev.slipring.client.internal.wake;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A socket on which a thread is woken, with the connections that publishers have made to it. It is used by that thread,
 * and by the {@link Relay} if there is one.
 */
final class Listener implements AutoCloseable {
    private static final int COUNT_BITS = 16;
    private static final int BACKLOG = 1024;

    /** Drawn at random, and not 0. */
    final long id = ThreadLocalRandom.current().nextLong(1, 1L << (Long.SIZE - COUNT_BITS));

    /** The files that lead here. Only the waiting thread uses it. */
    final List<SocketFile> files = new ArrayList<>();

    private final ServerSocketChannel channel;
    private final List<SocketChannel> connections = new ArrayList<>();
    private final @Nullable ByteBuffer discarded = Sockets.scratch();
    private int addresses;
    private volatile @Nullable Runnable onWake;
    private volatile @Nullable Throwable failure;

    Listener(Path path) throws IOException {
        channel = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        boolean bound = false;
        try {
            channel.configureBlocking(false);
            Sockets.at(path, address -> channel.bind(address, BACKLOG));
            bound = true;
        } finally {
            if (!bound) {
                Sockets.close(channel);
            }
        }
    }

    /** Returns the id, and a count that differs from the last 65,535. */
    long newAddress() {
        return id << COUNT_BITS | (addresses++ & ((1 << COUNT_BITS) - 1));
    }

    static long idIn(long address) {
        return address >>> COUNT_BITS;
    }

    void register(Selector selector, @Nullable Runnable onWake) throws IOException {
        this.onWake = onWake;
        channel.register(selector, SelectionKey.OP_ACCEPT, this);
    }

    boolean isOpen() {
        return channel.isOpen();
    }

    /** Returns what closed the listener, if it failed. */
    @Nullable
    Throwable failure() {
        return failure;
    }

    /** Takes in what made a key ready, so that it does not end the next sleep too. It never throws. */
    static void drain(SelectionKey key) {
        Listener listener = (Listener) key.attachment();
        listener.acceptOrRead(key);
        Runnable onWake = listener.onWake;
        if (onWake != null) {
            onWake.run();
        }
    }

    private synchronized void acceptOrRead(SelectionKey key) {
        try {
            if (key.channel() instanceof SocketChannel connection) {
                read(connection);
            } else if (channel.isOpen()) {
                accept(key.selector());
            }
        } catch (IOException | RuntimeException | Error e) {
            // A connection that cannot be accepted would end every sleep at once.
            failure = e;
            close();
        }
    }

    private void accept(Selector selector) throws IOException {
        SocketChannel connection = channel.accept();
        if (connection != null) {
            connections.add(connection);
            connection.configureBlocking(false);
            connection.register(selector, SelectionKey.OP_READ, this);
        }
    }

    private void read(SocketChannel connection) {
        try {
            if (discarded != null && connection.read(discarded.clear()) >= 0) {
                return;
            }
        } catch (IOException e) {
            // As at the end of the stream: the publisher has gone, or will connect again.
        }
        connections.remove(connection);
        Sockets.close(connection);
    }

    @Override
    public synchronized void close() {
        Sockets.close(channel);
        while (!connections.isEmpty()) {
            Sockets.close(connections.remove(connections.size() - 1));
        }
    }
}
