package dev.slipring.client.internal.wake;

import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.Sleepers;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;

/**
 * Wakes sleeping subscribers with a byte to each one's socket. It never blocks, so a dead or stopped sleeper costs one
 * system call. For one thread at a time.
 */
public final class Waker implements AutoCloseable {
    private final SharedTopic topic;
    private final Sleepers sleepers;
    private final int firstSubscriber;
    private final @Nullable SocketChannel[] connections;

    /** The client that each connection was made to, since its slot may have a new one. */
    private final long[] serials;

    private @Nullable ByteBuffer oneByte;

    public Waker(SharedTopic topic) {
        this.topic = topic;
        this.sleepers = topic.sleepers;
        this.firstSubscriber = topic.layout.firstSubscriber();
        this.connections = new SocketChannel[topic.options.maxSubscriptions()];
        this.serials = new long[connections.length];
    }

    /** With nobody asleep this is one load. */
    public void wakeSleepers() {
        long word = sleepers.word();
        if (Sleepers.anyIn(word)) {
            ringAll(word);
        }
    }

    private void ringAll(long word) {
        for (int index = 0; index < connections.length; index++) {
            long ticket = sleepers.ticket(firstSubscriber + index);
            if (ticket != 0) {
                ring(index);
                sleepers.markRung(firstSubscriber + index, ticket);
            }
        }
        sleepers.markAllRung(word);
    }

    private void ring(int index) {
        long serial = topic.clients.serial(firstSubscriber + index);
        SocketChannel connection = connections[index];
        try {
            if (connection != null && serials[index] == serial) {
                if (oneByte == null) {
                    oneByte = ByteBuffer.allocateDirect(1);
                }
                // If the socket is full, the sleeper has bytes enough to wake it.
                connection.write(oneByte.clear());
            } else {
                connect(index, serial);
            }
        } catch (IOException e) {
            // Dead, gone or out of reach. A live one wakes by its own timer.
            disconnect(index);
        }
    }

    /** The connection's arrival is itself the first ring. */
    private void connect(int index, long serial) throws IOException {
        disconnect(index);
        SocketChannel connection = SocketChannel.open(StandardProtocolFamily.UNIX);
        connections[index] = connection;
        serials[index] = serial;
        // A channel that does not block is not closed by an interrupt either.
        connection.configureBlocking(false);
        Sockets.at(topic.sideFiles.socket(firstSubscriber + index), connection::connect);
        if (!connection.isConnected()) {
            disconnect(index);
        }
    }

    private void disconnect(int index) {
        Sockets.close(connections[index]);
        connections[index] = null;
    }

    @Override
    public void close() {
        for (int index = 0; index < connections.length; index++) {
            disconnect(index);
        }
    }
}
