package dev.slipring.service.internal.serve;

import dev.slipring.client.internal.wake.Sockets;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Wakes a caller with a byte to its socket. It neither blocks nor fails. For one thread at a time. */
final class WakeLine {
    private final Path socket;
    private final @Nullable ByteBuffer bytes = Sockets.scratch();
    private @Nullable SocketChannel connection;

    WakeLine(Path socket) {
        this.socket = socket;
    }

    void wake() {
        try {
            if (connection != null && bytes != null) {
                // If the socket is full, the caller has bytes enough to wake it.
                connection.write(bytes.clear().limit(1));
            } else {
                connect();
            }
        } catch (IOException e) {
            // Dead or out of reach. A live caller finds its reply at its next review.
            close();
        }
    }

    /** The connection's arrival is itself the first wake-up. */
    private void connect() throws IOException {
        close();
        SocketChannel opened = SocketChannel.open(StandardProtocolFamily.UNIX);
        connection = opened;
        opened.configureBlocking(false);
        Sockets.at(socket, opened::connect);
        if (!opened.isConnected()) {
            close();
        }
    }

    void close() {
        Sockets.close(connection);
        connection = null;
    }
}
