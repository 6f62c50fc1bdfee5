package dev.slipring.recording.internal.disk;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * A file read through a channel. An interrupt closes a channel, but must not break a poll that does not wait, so this
 * opens the file again and leaves the interrupt for the caller.
 */
public final class ReadOnlyFile implements Closeable {
    private final Path path;
    private FileChannel channel;

    private ReadOnlyFile(Path path) throws IOException {
        this.path = path;
        this.channel = FileChannel.open(path, StandardOpenOption.READ);
    }

    /** Returns null unless there is a regular file. Opening a pipe, say, could block for ever. */
    public static @Nullable ReadOnlyFile open(Path path) throws IOException {
        try {
            return Files.isRegularFile(path) ? new ReadOnlyFile(path) : null;
        } catch (NoSuchFileException e) {
            return null;
        }
    }

    /** Returns up to {@code limit} bytes from the start of a file, in little-endian order: none if it is missing. */
    public static ByteBuffer readStart(Path path, int limit) throws IOException {
        try (ReadOnlyFile file = open(path)) {
            ByteBuffer bytes = ByteBuffer.allocate((int) Math.min(limit, file == null ? 0 : lengthOf(path)));
            if (file != null) {
                file.read(bytes, 0);
            }
            return bytes.flip().order(ByteOrder.LITTLE_ENDIAN);
        }
    }

    /** Returns 0 for a missing file. */
    public static long lengthOf(Path path) throws IOException {
        try {
            return Files.size(path);
        } catch (NoSuchFileException e) {
            return 0;
        }
    }

    /** Fills a buffer from its start, as far as the file goes. */
    public void read(ByteBuffer bytes, long offset) throws IOException {
        boolean interrupted = Thread.interrupted();
        try {
            for (int count = 0; count >= 0 && bytes.hasRemaining(); ) {
                try {
                    if (!channel.isOpen()) {
                        channel = FileChannel.open(path, StandardOpenOption.READ);
                    }
                    count = channel.read(bytes, offset + bytes.position());
                } catch (ClosedByInterruptException e) {
                    interrupted |= Thread.interrupted();
                } catch (NoSuchFileException e) {
                    return;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
