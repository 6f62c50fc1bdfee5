package dev.slipring.client.internal.wake;

import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.Sleepers;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Wakes a topic's sleeping subscribers with a byte to each one's socket. Thread-safe and lock-free. It never blocks, so
 * a dead or stopped sleeper costs a system call or two. It runs after a commit, so it never throws: a sleeper that it
 * cannot reach, for lack of memory or descriptors too, is told so through the topic and wakes by its own timer.
 */
public final class Waker implements AutoCloseable {
    private static final AtomicBoolean WARM = new AtomicBoolean();

    private final SharedTopic topic;
    private final Sleepers sleepers;
    private volatile boolean hasConnected;

    public Waker(SharedTopic topic) {
        this.topic = topic;
        this.sleepers = topic.sleepers;
        if (!WARM.get() && WARM.compareAndSet(false, true)) {
            warmUp();
        }
    }

    /** Closes this JVM's connections to sleepers that have gone. It never throws. */
    public static void closeDeadConnections() {
        try {
            Connections.closeDead();
        } catch (VirtualMachineError e) {
            // The next call will do it.
        }
    }

    /** With nobody asleep this is one load. */
    public void wakeSleepers() {
        long word = sleepers.word();
        if (Sleepers.anyIn(word)) {
            wakeAll(word);
        }
    }

    private void wakeAll(long word) {
        int last = topic.layout.clients();
        for (int client = topic.layout.firstSubscriber(); client <= last; client++) {
            long ticket = sleepers.ticket(client);
            if (ticket != 0) {
                wake(client);
                sleepers.markWoken(client, ticket);
            }
        }
        sleepers.markAllWoken(word);
    }

    private void wake(int client) {
        long address = sleepers.address(client);
        // A subscriber that is changing its address is awake, and looks for work before it sleeps.
        if (address != 0 && !reach(client, address)) {
            sleepers.reportUnreached(client, address);
        }
    }

    private boolean reach(int client, long address) {
        boolean reached = false;
        try {
            long listener = Listener.idIn(address);
            if (Connections.wake(listener)) {
                return true;
            }
            // The connection's arrival is itself the wake-up.
            SocketChannel channel = connect(topic.sideFiles.socket(client));
            reached = true;
            boolean kept = false;
            try {
                // [address] the file led to this listener throughout, or the word has changed; pairs with SocketFile.
                if (sleepers.address(client) == address) {
                    keep(listener, channel);
                    kept = true;
                }
            } finally {
                if (!kept) {
                    Sockets.close(channel);
                }
            }
        } catch (Throwable e) {
            // Dead, gone or out of reach, or this JVM has run out of something.
        }
        return reached;
    }

    private static SocketChannel connect(Path socket) throws IOException {
        SocketChannel channel = SocketChannel.open(StandardProtocolFamily.UNIX);
        boolean connected = false;
        try {
            // A channel that does not block is not closed by an interrupt either.
            channel.configureBlocking(false);
            Sockets.at(socket, channel::connect);
            connected = channel.isConnected();
            if (!connected) {
                throw new IOException("the listener's queue is full");
            }
            return channel;
        } finally {
            if (!connected) {
                Sockets.close(channel);
            }
        }
    }

    private void keep(long listener, SocketChannel channel) {
        hasConnected = true;
        Connections.keep(listener, channel, this);
    }

    /**
     * Wakes a socket of its own and fails to wake one, so that the hundred classes which that takes are not loaded
     * inside a publish. The name is that of a client that cannot exist, so it goes with the topic if we die here.
     */
    private void warmUp() {
        try {
            Path socket = topic.sideFiles.socket(ThreadLocalRandom.current().nextInt(1 << 30, Integer.MAX_VALUE));
            try (Listener listener = new Listener(socket)) {
                keep(Listener.idIn(listener.newAddress()), connect(socket));
                Connections.wake(listener.id);
            } finally {
                Files.deleteIfExists(socket);
                close();
            }
            Sockets.close(connect(socket));
        } catch (Throwable e) {
            // The last connection is meant to fail. Any other failure only leaves classes to be loaded later.
        }
    }

    @Override
    public void close() {
        try {
            if (hasConnected) {
                Connections.closeOpenedBy(this);
            }
        } catch (VirtualMachineError e) {
            // They are closed once their sleepers have gone.
        }
    }
}
