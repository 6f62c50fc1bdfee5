package dev.slipring.perf.compare.transport;

import java.io.EOFException;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.Objects;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** A Unix domain socket, with one write for each message. Its reader spins, or blocks if the scenario sleeps. */
final class SocketTransport implements Transport {
    private static final int READ_BYTES = 256 << 10;

    private final Site site;
    private @Nullable ServerSocketChannel listener;
    private @Nullable SocketChannel incoming;

    SocketTransport(Site site) {
        this.site = site;
    }

    private UnixDomainSocketAddress address(String channel) {
        return UnixDomainSocketAddress.of(site.directory().resolve(channel));
    }

    @Override
    public Receiver receiver(String channel, Verifier verifier) throws IOException {
        listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address(channel));
        int length = site.payload().length;
        ByteBuffer bytes = ByteBuffer.allocateDirect(Math.max(READ_BYTES, length));
        UnsafeBuffer view = new UnsafeBuffer(bytes);
        return limit -> {
            if (Objects.requireNonNull(incoming).read(bytes) < 0) {
                throw new EOFException("the sender has gone");
            }
            int count = bytes.position() / length;
            for (int index = 0; index < count; index++) {
                verifier.accept(view, index * length, length);
            }
            if (count > 0) {
                bytes.flip().position(count * length).compact();
            }
            return count;
        };
    }

    @Override
    public Sender sender(String channel) throws IOException {
        SocketChannel socket = SocketChannel.open(address(channel));
        socket.configureBlocking(false);
        Payload payload = site.payload();
        ByteBuffer staged = payload.stage(0, 0).byteBuffer();
        return (header, time) -> {
            payload.stage(header, time);
            socket.write(staged);
            if (staged.hasRemaining()) {
                return false;
            }
            staged.rewind();
            return true;
        };
    }

    @Override
    public void beginSlice() throws IOException {
        if (listener != null && incoming == null) {
            incoming = listener.accept();
            incoming.configureBlocking(site.settings().is("subscription", "sleeping"));
        }
    }
}
