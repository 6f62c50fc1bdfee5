package dev.slipring.client.internal.wake;

import java.io.Closeable;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Unix domain sockets in a directory of any depth. */
public final class Sockets {
    /** An address holds 108 bytes on Linux and 104 on the BSDs, and the JDK keeps two. */
    private static final int MAX_PATH_BYTES = 100;

    /** All the direct memory that waking uses. What it holds means nothing, so threads may overwrite each other. */
    private static final @Nullable ByteBuffer SCRATCH = allocateScratch();

    public interface Action {
        void run(UnixDomainSocketAddress address) throws IOException;
    }

    private Sockets() {}

    private static @Nullable ByteBuffer allocateScratch() {
        try {
            return ByteBuffer.allocateDirect(256);
        } catch (OutOfMemoryError e) {
            return null;
        }
    }

    /**
     * Returns bytes to write or read into, or null if direct memory was used up. Then each wake-up is a connection of
     * its own, which needs none.
     */
    public static @Nullable ByteBuffer scratch() {
        return SCRATCH == null ? null : SCRATCH.duplicate();
    }

    /** Binds or connects. A path that is too long is reached through a short link, which lasts only for the action. */
    public static void at(Path socket, Action action) throws IOException {
        if (fits(socket)) {
            action.run(UnixDomainSocketAddress.of(socket));
            return;
        }
        Path link = linkToDirectoryOf(socket);
        try {
            action.run(UnixDomainSocketAddress.of(link.resolve(socket.getFileName())));
        } finally {
            Files.deleteIfExists(link);
        }
    }

    private static Path linkToDirectoryOf(Path socket) throws IOException {
        Path directory = Objects.requireNonNull(socket.getParent());
        String name = ".slipring-"
                + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
        List<Path> places = new ArrayList<>();
        for (String place : List.of("/tmp", "/dev/shm", System.getProperty("java.io.tmpdir"), "/var/tmp")) {
            places.add(Path.of(place));
        }
        for (Path above = directory.getParent(); above != null; above = above.getParent()) {
            places.add(above);
        }
        IOException failure = null;
        for (Path place : places) {
            Path link = place.resolve(name);
            try {
                if (fits(link.resolve(socket.getFileName())) && Files.isWritable(place)) {
                    return Files.createSymbolicLink(link, directory);
                }
            } catch (IOException e) {
                failure = e;
            }
        }
        throw new IOException(
                "the path is too long for a socket, and no short directory such as /tmp can be written to", failure);
    }

    private static boolean fits(Path socket) {
        return socket.toString().getBytes(StandardCharsets.UTF_8).length <= MAX_PATH_BYTES;
    }

    public static void close(@Nullable Closeable channel) {
        try {
            if (channel != null) {
                channel.close();
            }
        } catch (IOException | RuntimeException | Error e) {
            // It carried no data, and nothing more can be done with it.
        }
    }
}
