package dev.slipring.client.internal.file;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.FileIdentity;
import dev.slipring.client.internal.os.LockFile;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.ring.internal.FixedBuffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.Objects;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A topic's file, checked and mapped. Thread-safe.
 *
 * <p>The mapping is left to the garbage collector, which unmaps it once no view can reach it.
 */
public final class TopicFile {
    public static final String OVERWRITTEN = "was overwritten or truncated";

    private final String name;
    private final Path path;
    private final FileIdentity identity;
    private final TopicHeader header;
    private final SideFiles sideFiles;
    private final MappedByteBuffer mapping;
    private final UnsafeBuffer buffer;

    private TopicFile(String name, Path path, boolean writable) throws IOException {
        this.name = name;
        this.path = path;
        this.identity = FileIdentity.of(path);
        PosixFileAttributes attributes = Files.readAttributes(path, PosixFileAttributes.class);
        try (FileChannel channel = openRegular(name, path, writable)) {
            this.header = TopicHeader.decode(readStart(channel), channel.size(), subject(name, path));
            FileChannel.MapMode mode = writable ? FileChannel.MapMode.READ_WRITE : FileChannel.MapMode.READ_ONLY;
            this.mapping = channel.map(mode, 0, header.layout().fileBytes());
            this.buffer = new FixedBuffer(mapping);
        }
        this.sideFiles = new SideFiles(
                Objects.requireNonNull(path.toRealPath().getParent()),
                SideFiles.key(header.id(), identity.inode()),
                Access.of(attributes));
    }

    /** Maps a topic. A store through a mapping that is not writable would crash the JVM. */
    public static TopicFile open(TopicDirectory directory, String name, boolean writable) {
        Path path = directory.topicPath(name);
        try {
            while (directory.checkSafe()) {
                TopicFile file = new TopicFile(name, path, writable);
                // Otherwise it was replaced while we opened it, and we cannot tell which one we have.
                if (file.identity.equals(FileIdentity.of(path))) {
                    return file;
                }
            }
            throw directory.noSuchTopic(name);
        } catch (NoSuchFileException e) {
            throw directory.noSuchTopic(name);
        } catch (IOException e) {
            throw Failures.of("open topic '" + name + "'", e);
        }
    }

    /** Returns the key of a topic's side files. */
    public static String keyOf(TopicDirectory directory, String name) {
        Path path = directory.topicPath(name);
        try (FileChannel channel = openRegular(name, path, false)) {
            TopicHeader header = TopicHeader.decode(readStart(channel), channel.size(), subject(name, path));
            return SideFiles.key(header.id(), FileIdentity.of(path).inode());
        } catch (NoSuchFileException e) {
            throw directory.noSuchTopic(name);
        } catch (IOException e) {
            throw Failures.of("open topic '" + name + "'", e);
        }
    }

    private static FileChannel openRegular(String name, Path path, boolean writable) throws IOException {
        // Opening a FIFO would hang.
        if (!Files.readAttributes(path, PosixFileAttributes.class).isRegularFile()) {
            throw TopicHeader.unusable(subject(name, path), "is not a topic file");
        }
        return writable
                ? FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)
                : FileChannel.open(path, StandardOpenOption.READ);
    }

    private static ByteBuffer readStart(FileChannel channel) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(TopicHeader.BYTES);
        int count = 0;
        while (bytes.hasRemaining() && count >= 0) {
            count = channel.read(bytes);
        }
        return bytes;
    }

    private static String subject(String name, Path path) {
        return "topic '" + name + "' (" + path + ")";
    }

    public String name() {
        return name;
    }

    public TopicHeader header() {
        return header;
    }

    public SideFiles sideFiles() {
        return sideFiles;
    }

    public UnsafeBuffer buffer() {
        return buffer;
    }

    /** Reads every page. In a memory file system that maps it for writing too. */
    public void preTouch() {
        mapping.load();
    }

    /**
     * Opens the lock file, which the first to attach creates. The mapping must be writable.
     *
     * <p>With two lock files for one topic, the clients of each would take those of the other for dead. So the home
     * word binds this inode to one lock file for good. A new topic or a copy has no binding for its inode yet.
     */
    public LockFile openLock() {
        long self = (long) (Long.hashCode(identity.inode()) | Integer.MIN_VALUE) << Integer.SIZE;
        long home = buffer.getLongVolatile(TopicLayout.HOME);
        boolean bound = (home ^ self) >>> Integer.SIZE == 0;
        try {
            if (!bound) {
                Draft.create(sideFiles.lock(), sideFiles.access(), channel -> {});
            }
            LockFile lock = LockFile.open(sideFiles.lock());
            long binding =
                    self | Integer.toUnsignedLong(Long.hashCode(lock.identity().inode()));
            if (!bound) {
                buffer.compareAndSetLong(TopicLayout.HOME, home, binding);
            }
            if (buffer.getLongVolatile(TopicLayout.HOME) == binding) {
                return lock;
            }
            lock.release();
            throw lockLost();
        } catch (NoSuchFileException e) {
            throw lockLost();
        } catch (IOException e) {
            throw Failures.of("open topic '" + name + "'", e);
        }
    }

    private SlipringException lockLost() {
        return new SlipringException(
                Reason.TOPIC_GONE,
                subject(name, path) + " has lost its lock file "
                        + sideFiles.lock().getFileName()
                        + ", so nobody can tell which of its clients are alive. Delete the topic; or, to keep its"
                        + " messages, stop its clients, copy the file and move the copy over it.");
    }

    /** Says what has happened to the topic, or returns null if it and its lock file are still in place. */
    @Nullable
    public String loss(LockFile lock) {
        try {
            if (!identity.equals(FileIdentity.of(path))) {
                return "was replaced by another file";
            }
            if (isOverwritten()) {
                return OVERWRITTEN;
            }
        } catch (NoSuchFileException e) {
            return "was deleted";
        } catch (IOException e) {
            // A process that may no longer look has learnt nothing.
            return null;
        }
        try {
            return lock.identity().equals(FileIdentity.of(sideFiles.lock())) ? null : "had its lock file replaced";
        } catch (NoSuchFileException e) {
            return "had its lock file deleted";
        } catch (IOException e) {
            return null;
        }
    }

    /** Checks the length first, since reading a mapping beyond the end of its file is a fault. */
    private boolean isOverwritten() throws IOException {
        return Files.size(path) != header.layout().fileBytes() || buffer.getLongVolatile(TopicHeader.ID) != header.id();
    }
}
