package dev.slipring.bridge.internal;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.slipring.client.internal.support.Sizes;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.buffer.FileStoreLogFactory;
import io.aeron.driver.buffer.LogFactory;
import io.aeron.driver.buffer.RawLog;
import io.aeron.exceptions.StorageSpaceException;
import io.aeron.logbuffer.LogBufferDescriptor;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.status.AtomicCounter;
import org.agrona.concurrent.status.CountersReader;
import org.jspecify.annotations.Nullable;

/**
 * Makes an embedded driver's log buffers with every page reserved. A store to a sparse file on a full file system is
 * lost, and the JVM says so only later, by which time a receiver may have published the wrong bytes. Aeron's own remedy
 * touches the pages through the mapping, which fails in the same way; here they are written through the file.
 */
final class ReservedLogs implements LogFactory {
    private static final int PAGE_BYTES = 4096;

    private final Path topics;
    private final MediaDriver.Context settings;
    private final Consumer<String> onNoRoom;
    private final ByteBuffer chunk = ByteBuffer.allocateDirect(64 << 10);
    private @Nullable LogFactory files;

    /** Takes the place of the driver's own factory, for which Aeron has no public setter. */
    ReservedLogs(Path topics, MediaDriver.Context settings, Consumer<String> onNoRoom) {
        this.topics = topics;
        this.settings = settings;
        this.onNoRoom = onNoRoom;
        try {
            Method setter = MediaDriver.Context.class.getDeclaredMethod("logFactory", LogFactory.class);
            setter.setAccessible(true);
            setter.invoke(settings, this);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("this version of Aeron has no log factory to replace", e);
        }
    }

    static long logBytes(int termBytes) {
        return LogBufferDescriptor.computeLogLength(termBytes, PAGE_BYTES);
    }

    /** Returns false if the file system says that it has less. One that reports no size may have any amount. */
    boolean hasRoom(long bytes) {
        File directory = topics.toFile();
        return directory.getTotalSpace() == 0 || directory.getUsableSpace() >= bytes;
    }

    String noRoom(String what, long bytes) {
        return "no room for " + what + ": it needs " + Sizes.format(bytes) + ", and " + topics + " has "
                + Sizes.format(topics.toFile().getUsableSpace())
                + " free. Free some space there, or use another --dir or a larger --shm-size for the container";
    }

    @Override
    public RawLog newPublication(long correlationId, int termBytes, boolean sparse) {
        return reserved(files().newPublication(correlationId, termBytes, true));
    }

    @Override
    public RawLog newImage(long correlationId, int termBytes, boolean sparse) {
        try {
            return reserved(files().newImage(correlationId, termBytes, true));
        } catch (StorageSpaceException e) {
            // Nobody asked for an image, so nobody gets this exception.
            onNoRoom.accept(e.getMessage());
            throw e;
        }
    }

    /** Made late, since the driver empties its directory as it starts. */
    private LogFactory files() {
        if (files == null) {
            AtomicCounter unused =
                    new AtomicCounter(new UnsafeBuffer(ByteBuffer.allocateDirect(CountersReader.COUNTER_LENGTH)), 0);
            files = new FileStoreLogFactory(
                    settings.aeronDirectoryName(), PAGE_BYTES, false, 0, settings.errorHandler(), unused);
        }
        return files;
    }

    private RawLog reserved(RawLog log) {
        long bytes = logBytes(log.termLength());
        try {
            reserve(Path.of(log.fileName()));
            return log;
        } catch (IOException e) {
            log.close();
            throw new StorageSpaceException(
                    hasRoom(bytes)
                            ? "no room for a session in " + topics + ": " + e.getMessage()
                            : noRoom("a session", bytes));
        }
    }

    /** Writes a file's bytes back to it, which gives it every page. Nothing else may store to it meanwhile. */
    void reserve(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file, READ, WRITE)) {
            long offset = 0;
            while (channel.read(chunk.clear(), offset) > 0) {
                offset += channel.write(chunk.flip(), offset);
            }
        }
    }

    @Override
    public void close() {
        // The driver closes each log.
    }
}
