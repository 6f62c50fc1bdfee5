package dev.slipring.service.internal.call;

import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.wake.Sockets;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The socket on which servers wake a caller. For one thread at a time, except for {@link #rouse()}. */
final class WakeSocket {
    private static final int BACKLOG = 256;

    private final Selector selector;
    private final @Nullable ByteBuffer discarded = Sockets.scratch();
    private final List<SelectionKey> undrained = new ArrayList<>();
    private final Consumer<SelectionKey> noteReady = undrained::add;

    WakeSocket(Path path, Access access) throws IOException {
        this.selector = Selector.open();
        ServerSocketChannel listener = null;
        try {
            ServerSocketChannel opened = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
            listener = opened;
            Files.deleteIfExists(path);
            opened.configureBlocking(false).register(selector, SelectionKey.OP_ACCEPT);
            Sockets.at(path, address -> opened.bind(address, BACKLOG));
            access.applyTo(path);
        } catch (IOException e) {
            Sockets.close(listener);
            close();
            throw e;
        }
    }

    /** Takes in what ended the last sleep. Doing that before the next keeps a system call out of the wake-up. */
    void drain() throws IOException {
        while (!undrained.isEmpty()) {
            SelectionKey key = undrained.remove(undrained.size() - 1);
            if (key.channel() instanceof SocketChannel connection) {
                read(connection);
            } else {
                SocketChannel accepted = ((ServerSocketChannel) key.channel()).accept();
                if (accepted != null) {
                    accepted.configureBlocking(false).register(selector, SelectionKey.OP_READ);
                }
            }
        }
    }

    private void read(SocketChannel connection) {
        try {
            if (discarded != null && connection.read(discarded.clear()) >= 0) {
                return;
            }
        } catch (IOException e) {
            // As at the end of the stream: the server has gone, or will connect again.
        }
        Sockets.close(connection);
    }

    /** Blocks until woken, or for this long, rounded up to a millisecond. */
    void await(long nanos) throws IOException {
        selector.select(noteReady, TimeUnit.NANOSECONDS.toMillis(nanos - 1) + 1);
    }

    /** Ends the present or next sleep. */
    void rouse() {
        selector.wakeup();
    }

    void close() {
        selector.keys().forEach(key -> Sockets.close(key.channel()));
        Sockets.close(selector);
    }
}
