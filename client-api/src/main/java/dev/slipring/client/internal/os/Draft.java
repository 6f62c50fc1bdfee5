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
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Makes a file under a temporary name and links it into place, so that nobody sees half of it and nothing is replaced.
 *
 * <p>The maker locks its draft while it writes, which tells one in the making from one that a dead maker left. A draft
 * deleted by mistake, in the moments when it is not locked, is simply made again.
 */
public final class Draft {
    private static final String PREFIX = ".draft-";
    private static final int ATTEMPTS = 20;

    /** Writes a file's content. */
    @FunctionalInterface
    public interface Content {
        void writeTo(FileChannel channel) throws IOException;
    }

    private Draft() {}

    /** Creates a file, or returns false if there is one already. */
    public static boolean create(Path target, Access access, Content content) throws IOException {
        for (int attempt = 1; ; attempt++) {
            Path draft = target.resolveSibling(
                    PREFIX + Long.toHexString(ThreadLocalRandom.current().nextLong()));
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

    /** Deletes a draft unless its maker is still writing it. */
    public static void deleteIfAbandoned(Path draft) throws IOException {
        // An empty one may be, or become, a second name of a lock file, which must never be opened and closed.
        if (Files.size(draft) == 0) {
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
        ByteBuffer zeros = ByteBuffer.allocateDirect(256 << 10);
        for (long offset = 0; offset < bytes; ) {
            offset += channel.write(zeros.clear().limit((int) Math.min(zeros.capacity(), bytes - offset)), offset);
        }
    }
}
