package dev.slipring.client.internal.wake;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Unix domain sockets in a directory of any depth. */
final class Sockets {
    /** An address holds 108 bytes on Linux and 104 on the BSDs, and the JDK keeps two. */
    private static final int MAX_PATH_BYTES = 100;

    interface Action {
        void run(UnixDomainSocketAddress address) throws IOException;
    }

    private Sockets() {}

    /** Binds or connects. A path that is too long is reached through a short link, which lasts only for the action. */
    static void at(Path socket, Action action) throws IOException {
        if (socket.toString().getBytes(StandardCharsets.UTF_8).length <= MAX_PATH_BYTES) {
            action.run(UnixDomainSocketAddress.of(socket));
            return;
        }
        Path temp = Files.isWritable(Path.of("/tmp")) ? Path.of("/tmp") : Path.of(System.getProperty("java.io.tmpdir"));
        Path link = temp.resolve(
                "slipring-" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
        Files.createSymbolicLink(link, Objects.requireNonNull(socket.getParent()));
        try {
            action.run(UnixDomainSocketAddress.of(link.resolve(socket.getFileName())));
        } finally {
            Files.deleteIfExists(link);
        }
    }

    static void close(@Nullable Channel channel) {
        try {
            if (channel != null) {
                channel.close();
            }
        } catch (IOException e) {
            // The descriptor is gone all the same, and it carried no data.
        }
    }
}
