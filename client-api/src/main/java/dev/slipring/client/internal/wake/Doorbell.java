package dev.slipring.client.internal.wake;

import dev.slipring.client.internal.file.SideFiles;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The socket on which a subscriber is woken, with a connection from each publisher that has rung. For one thread. */
public final class Doorbell {
    private static final int BACKLOG = 1024;

    private final ServerSocketChannel listener;
    private final List<SocketChannel> connections = new ArrayList<>();
    private final ByteBuffer discarded = ByteBuffer.allocateDirect(256);
    private long accepted;

    public Doorbell(SideFiles files, int client) throws IOException {
        Path path = files.socket(client);
        listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        try {
            Files.deleteIfExists(path);
            listener.configureBlocking(false);
            Sockets.at(path, address -> listener.bind(address, BACKLOG));
            files.access().applyTo(path);
        } catch (IOException e) {
            // A socket that vanishes once bound goes with its topic, which the sleeper is about to be told.
            if (!(e instanceof NoSuchFileException) || listener.getLocalAddress() == null) {
                Sockets.close(listener);
                throw e;
            }
        }
    }

    /** Returns a count that changes whenever {@link #register} has something to add. */
    public long accepted() {
        return accepted;
    }

    public void register(Selector selector) throws IOException {
        listener.register(selector, SelectionKey.OP_ACCEPT, this);
        for (SocketChannel connection : connections) {
            connection.register(selector, SelectionKey.OP_READ, this);
        }
    }

    /** Takes in what made a key ready, so that it does not end the next sleep too. */
    public void answer(SelectionKey key) throws IOException {
        if (key.channel() instanceof SocketChannel connection) {
            if (!read(connection)) {
                connections.remove(connection);
                Sockets.close(connection);
            }
            return;
        }
        for (SocketChannel connection = listener.accept(); connection != null; connection = listener.accept()) {
            connections.add(connection);
            accepted++;
            connection.configureBlocking(false);
        }
    }

    /** Returns false if the publisher has gone. */
    private boolean read(SocketChannel connection) {
        try {
            return connection.read(discarded.clear()) >= 0;
        } catch (IOException e) {
            return false;
        }
    }

    public void close() {
        Sockets.close(listener);
        connections.forEach(Sockets::close);
    }
}
