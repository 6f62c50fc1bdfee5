package dev.slipring.client.internal.os;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Makes a file under a temporary name and links it into place, so that nobody sees half of it and nothing is replaced.
 *
 * <p>The maker locks its draft while it writes, which tells one in the making from one that a dead maker left. A draft
 * deleted by mistake, in the moments when it is not locked, is simply made again.
 */
public final class Draft {
    private static final String PREFIX = ".draft-";
    private static final int ATTEMPTS = 20;
    private static final long BEGINNING_MILLIS = 60_000;

    private static @Nullable ByteBuffer sharedZeros;

    /** Writes a file's content. */
    @FunctionalInterface
    public interface Content {
        void writeTo(FileChannel channel) throws IOException;
    }

    private Draft() {}

    /** Creates a file, or returns false if there is one already. */
    public static boolean create(Path target, Access access, Content content) throws IOException {
        for (int attempt = 1; ; attempt++) {
            Path draft = beside(target);
            try {
                write(draft, access, content);
                // Only now that it is closed: closing a descriptor of a lock file in use would drop this JVM's locks.
                Files.createLink(target, draft);
                return true;
            } catch (FileAlreadyExistsException | NoSuchFileException | OverlappingFileLockException e) {
                if (Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
                    return false;
                }
                if (attempt == ATTEMPTS) {
                    throw e;
                }
            } finally {
                Files.deleteIfExists(draft);
            }
        }
    }

    /** Puts a new file in the place of another. */
    public static void replace(Path target, Access access, Content content) throws IOException {
        for (int attempt = 1; ; attempt++) {
            Path draft = beside(target);
            try {
                write(draft, access, content);
                Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
                return;
            } catch (NoSuchFileException | OverlappingFileLockException e) {
                if (attempt == ATTEMPTS) {
                    throw e;
                }
            } finally {
                Files.deleteIfExists(draft);
            }
        }
    }

    /** Returns a fresh name in a file's directory, under which what a dead process leaves is cleared away. */
    public static Path beside(Path target) {
        return target.resolveSibling(
                PREFIX + Long.toHexString(ThreadLocalRandom.current().nextLong()));
    }

    private static void write(Path draft, Access access, Content content) throws IOException {
        try (FileChannel channel = FileChannel.open(
                draft,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))) {
            // Held until the channel closes. If a sweep has the lock, it is about to delete the draft and we start
            // over.
            channel.tryLock();
            access.applyTo(draft);
            content.writeTo(channel);
        }
    }

    public static boolean isDraft(String fileName) {
        return fileName.startsWith(PREFIX);
    }

    /** Returns whether a draft is still empty, and so new that its maker is probably about to fill it. */
    public static boolean isJustBegun(Path draft) throws IOException {
        BasicFileAttributes file = Files.readAttributes(draft, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        long ageMillis = System.currentTimeMillis() - file.lastModifiedTime().toMillis();
        return file.isRegularFile() && file.size() == 0 && Math.abs(ageMillis) < BEGINNING_MILLIS;
    }

    /** Deletes a draft unless its maker is still writing it. */
    public static void deleteIfAbandoned(Path draft) throws IOException {
        BasicFileAttributes file = Files.readAttributes(draft, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        if (file.isDirectory()) {
            Files.deleteIfExists(draft.resolve(Freshness.LINK));
        }
        // An empty one may be, or become, a second name of a lock file, which must never be opened and closed.
        if (!file.isRegularFile() || file.size() == 0) {
            Files.deleteIfExists(draft);
            return;
        }
        try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.READ)) {
            if (channel.tryLock(0, Long.MAX_VALUE, true) != null) {
                Files.deleteIfExists(draft);
            }
        } catch (OverlappingFileLockException e) {
            // A thread of this JVM is writing it.
        }
    }

    /** Fills a file with zeros, so that a full file system is an error now rather than a SIGBUS later. */
    public static void reserve(FileChannel channel, long bytes) throws IOException {
        ByteBuffer zeros = zeros();
        for (long offset = 0; offset < bytes; ) {
            offset += channel.write(zeros.clear().limit((int) Math.min(zeros.capacity(), bytes - offset)), offset);
        }
    }

    /** Direct memory comes back only with a collection, so all files share one buffer. */
    private static synchronized ByteBuffer zeros() {
        if (sharedZeros == null) {
            sharedZeros = ByteBuffer.allocateDirect(256 << 10);
        }
        return sharedZeros.duplicate();
    }
}
