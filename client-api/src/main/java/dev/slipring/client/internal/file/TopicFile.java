package dev.slipring.client.internal.file;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.os.FileIdentity;
import dev.slipring.client.internal.os.FileSystemLimits;
import dev.slipring.client.internal.os.Freshness;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.support.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.concurrent.atomic.AtomicBoolean;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** A topic's file, checked and mapped. After {@link #close()} its buffer is as {@link Mapping} says. Thread-safe. */
public final class TopicFile implements AutoCloseable {
    public static final String OVERWRITTEN = "was overwritten or truncated";

    private static final String TAKEN_FOR_DEAD = "took this process for dead";

    private final String name;
    private final Path path;
    private final FileIdentity identity;
    private final TopicHeader header;
    private final SideFiles sideFiles;
    private final Path lockPath;
    private final Mapping mapping;
    private final Freshness freshness;
    private final AtomicBoolean closed = new AtomicBoolean();

    private TopicFile(
            String name, Path path, FileIdentity identity, TopicHeader header, SideFiles files, Mapping mapping) {
        this.name = name;
        this.path = path;
        this.identity = identity;
        this.header = header;
        this.sideFiles = files;
        this.lockPath = files.lock();
        this.mapping = mapping;
        this.freshness = new Freshness(path, lockPath);
    }

    /**
     * Maps a topic. A store through a mapping that is not writable would crash the JVM. A file that is opened for
     * writing first gets a {@link Renewal}, if it needs one.
     */
    public static TopicFile open(TopicDirectory directory, String name, boolean writable) {
        while (true) {
            TopicFile file = openAsItIs(directory, name, writable);
            boolean usable = false;
            try {
                usable = !writable || !Renewal.renewIfNeeded(file);
            } catch (IOException e) {
                throw failure("restore topic '" + name + "'", directory.path(), e);
            } finally {
                if (!usable) {
                    file.close();
                }
            }
            if (usable) {
                return file;
            }
        }
    }

    /** Maps a topic and changes nothing. An interrupt, which closes a channel, is kept for the caller's next wait. */
    public static TopicFile openAsItIs(TopicDirectory directory, String name, boolean writable) {
        Path path = directory.topicPath(name);
        boolean interrupted = false;
        try {
            while (directory.checkSafe()) {
                try {
                    TopicFile file = tryOpen(name, path, writable);
                    if (file != null) {
                        return file;
                    }
                } catch (ClosedByInterruptException e) {
                    interrupted |= Thread.interrupted();
                }
            }
            throw directory.noSuchTopic(name);
        } catch (NoSuchFileException e) {
            throw directory.noSuchTopic(name);
        } catch (IOException e) {
            throw failure("open topic '" + name + "'", directory.path(), e);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Returns null if the file was replaced while we opened it, so that we cannot tell which one we have. */
    private static @Nullable TopicFile tryOpen(String name, Path path, boolean writable) throws IOException {
        FileIdentity identity = FileIdentity.of(path);
        try (FileChannel channel = openRegular(name, path, writable)) {
            TopicHeader header = TopicHeader.decode(readStart(channel), channel.size(), subject(name, path));
            SideFiles files = SideFiles.of(path, header.id(), identity);
            if (!identity.equals(FileIdentity.of(path))) {
                return null;
            }
            // Whoever reads an older format knows its length, and checks it.
            int bytes = header.isCurrent()
                    ? header.layout().fileBytes()
                    : (int) Math.min(channel.size(), Integer.MAX_VALUE);
            if (bytes < header.layout().clientsOffset) {
                throw TopicHeader.unusable(subject(name, path), "is truncated: it has " + bytes + " bytes");
            }
            return new TopicFile(name, path, identity, header, files, Mapping.open(identity, channel, writable, bytes));
        }
    }

    /** As {@link Failures#of}, with the true cause where it is the file system or a limit of the process. */
    public static SlipringException failure(String action, Path directory, IOException e) {
        String cause = FileSystemLimits.explain(directory, e);
        return cause == null
                ? Failures.of(action, e)
                : new SlipringException(Reason.IO, "cannot " + action + ": " + cause, e);
    }

    /** Returns the key of a topic's side files, whatever its format or damage, or null if it is no regular file. */
    public static @Nullable String keyOf(Path path) throws IOException {
        if (!Files.readAttributes(path, BasicFileAttributes.class).isRegularFile()) {
            return null;
        }
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ)) {
            long id = readStart(channel).clear().order(ByteOrder.LITTLE_ENDIAN).getLong(TopicHeader.ID);
            return SideFiles.key(id, FileIdentity.of(path).inode());
        }
    }

    private static FileChannel openRegular(String name, Path path, boolean writable) throws IOException {
        // Opening a FIFO would hang.
        if (!Files.readAttributes(path, BasicFileAttributes.class).isRegularFile()) {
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

    public Path path() {
        return path;
    }

    public FileIdentity identity() {
        return identity;
    }

    public TopicHeader header() {
        return header;
    }

    public SideFiles sideFiles() {
        return sideFiles;
    }

    public Mapping mapping() {
        return mapping;
    }

    public UnsafeBuffer buffer() {
        return mapping.buffer();
    }

    /** Returns whether the topic's name still leads to this file. */
    public boolean isInPlace() throws IOException {
        try {
            return identity.equals(FileIdentity.of(path));
        } catch (NoSuchFileException e) {
            return false;
        }
    }

    boolean isRetired() {
        return buffer().getLongVolatile(TopicLayout.RETIRED) != 0;
    }

    /** Makes every later publish to this file fail, in every process. */
    public void retire() {
        buffer().putLongVolatile(TopicLayout.RETIRED, 1);
    }

    /** Opens the lock file; see {@link TopicLock#open}. The mapping must be writable. */
    public TopicLock openLock() {
        try {
            TopicLock lock = TopicLock.open(identity, sideFiles, mapping, signedLayout());
            if (lock != null) {
                return lock;
            }
            if (isInPlace()) {
                throw lockLost();
            }
            throw new SlipringException(
                    Reason.NOT_FOUND, subject(name, path) + " was deleted or replaced while it was being opened.");
        } catch (IOException e) {
            throw failure("open topic '" + name + "'", sideFiles.directory(), e);
        }
    }

    /** Opens the lock file only to see who is alive, or returns null if there is none, and so no client. */
    public @Nullable TopicLock observeLock() {
        try {
            return TopicLock.observe(sideFiles, mapping, signedLayout());
        } catch (IOException e) {
            throw failure("read topic '" + name + "'", sideFiles.directory(), e);
        }
    }

    /** Clients of format 1 do not sign their slots. */
    private @Nullable TopicLayout signedLayout() {
        return header.isCurrent() ? header.layout() : null;
    }

    SlipringException lockLost() {
        return new SlipringException(
                Reason.TOPIC_GONE,
                subject(name, path) + " has lost its lock file "
                        + sideFiles.lock().getFileName()
                        + " while in use, so nobody can tell which of its clients are alive. Stop them and attach"
                        + " again, which keeps its messages; or delete the topic.");
    }

    /** Says what has happened to the topic, or returns null if all is well. It takes lost locks again. */
    public @Nullable String loss(TopicLock lock) {
        try {
            FileIdentity.Sized found = FileIdentity.withSize(path);
            if (!identity.equals(found.identity())) {
                return "was replaced by another file";
            }
            // The length first, since reading a mapping beyond the end of its file is a fault.
            if (found.size() != header.layout().fileBytes()
                    || buffer().getLongVolatile(TopicHeader.ID) != header.id()) {
                lock.noteOverwritten();
                return OVERWRITTEN;
            }
        } catch (NoSuchFileException e) {
            return "was deleted";
        } catch (IOException e) {
            // A process that may no longer look has learnt nothing.
        }
        try {
            if (!lock.identity().equals(FileIdentity.of(lockPath))) {
                return isRetired() ? "was deleted or replaced" : "had its lock file replaced";
            }
        } catch (NoSuchFileException e) {
            return isRetired() ? "was deleted" : "had its lock file deleted";
        } catch (IOException e) {
            // Likewise.
        }
        if (isRetired()) {
            return "was deleted or replaced";
        }
        return lock.wasTakenForDead() ? TAKEN_FOR_DEAD : null;
    }

    /** Returns whether, after a {@link #loss}, a client's slot is still its own to clean up. */
    public static boolean leavesSlotsOurs(String loss) {
        return !loss.equals(OVERWRITTEN) && !loss.equals(TAKEN_FOR_DEAD);
    }

    /** Completes "topic 'name' ..." with a {@link #loss} and the way out. */
    public static String explain(String loss) {
        return loss.equals(TAKEN_FOR_DEAD)
                ? loss + ", because the process lost its locks: something in it opened and closed the topic's lock"
                        + " file. Leave *.lock out of backups and directory scans, and attach again."
                : loss + " while in use. Attach again once it has been created anew.";
    }

    /** Keeps cleaners of old files away from the topic. Call it every second or so. */
    public void keepFresh() {
        freshness.keep();
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            mapping.close();
        }
    }
}
