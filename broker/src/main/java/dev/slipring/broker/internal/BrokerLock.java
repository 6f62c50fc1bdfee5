package dev.slipring.broker.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.Access;
import dev.slipring.client.internal.Draft;
import dev.slipring.client.internal.Failures;
import dev.slipring.client.internal.Liveness;
import dev.slipring.client.internal.LockFile;
import dev.slipring.client.internal.Platform;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.util.concurrent.locks.LockSupport;

/**
 * The right to be a directory's standalone broker: an OS lock, which the kernel drops when its holder dies and never
 * while it is only paused. The file stays when the broker ends, since deleting it would let two lock different files.
 */
public final class BrokerLock implements AutoCloseable {
    private static final String FILE_NAME = ".broker.lock";
    private static final int BROKER = 1;
    private static final int ATTEMPTS = 500;
    private static final long RETRY_NANOS = 10_000_000;

    private final Path path;
    private final Object fileKey;
    private final LockFile file;
    private final Liveness.Hold hold;

    private BrokerLock(Path path, Object fileKey, LockFile file) {
        this.path = path;
        this.fileKey = fileKey;
        this.file = file;
        this.hold = hold(file, path);
    }

    /** Takes the lock of a directory that exists, or fails if another broker has it. */
    static BrokerLock take(Path directory) {
        Path path = directory.resolve(FILE_NAME);
        try {
            createIfMissing(directory, path);
            Object fileKey = fileKey(path);
            LockFile file = LockFile.open(path);
            try {
                return new BrokerLock(path, fileKey, file);
            } catch (RuntimeException e) {
                file.release();
                throw e;
            }
        } catch (IOException e) {
            throw Failures.of("become the broker of " + directory, e);
        }
    }

    /** Returns whether a standalone broker has the directory now. */
    public static boolean isHeld(Path directory) throws IOException {
        Path path = directory.resolve(FILE_NAME);
        if (Files.notExists(path)) {
            return false;
        }
        checkRegular(path);
        LockFile file = LockFile.open(path);
        try {
            return file.isAlive(BROKER);
        } finally {
            file.release();
        }
    }

    /** The file outlasts this broker, so it is made usable by whoever else the directory admits. */
    private static void createIfMissing(Path directory, Path path) throws IOException {
        PosixFileAttributes parent = Files.readAttributes(directory, PosixFileAttributes.class);
        boolean shared = parent.permissions().contains(PosixFilePermission.GROUP_WRITE)
                && !parent.permissions().contains(PosixFilePermission.OTHERS_WRITE);
        Access access = shared ? Access.sharedWith(parent.group().getName()) : Access.PRIVATE;
        if (Draft.create(path, access, channel -> {}) && Platform.userId() == 0) {
            Files.getFileAttributeView(path, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS)
                    .setOwner(parent.owner());
        }
    }

    private static Object fileKey(Path path) throws IOException {
        return checkRegular(path).fileKey();
    }

    private static BasicFileAttributes checkRegular(Path path) throws IOException {
        BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        if (!file.isRegularFile()) {
            throw new SlipringException(Reason.IO, path + " is not the broker's lock file. Delete it.");
        }
        return file;
    }

    private static Liveness.Hold hold(LockFile file, Path path) {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            Liveness.Hold hold = file.tryHold(BROKER);
            if (hold != null) {
                return hold;
            }
            if (file.isAlive(BROKER)) {
                break;
            }
            // What was in the way was only somebody asking whether there is a broker.
            LockSupport.parkNanos(RETRY_NANOS);
        }
        throw new SlipringException(
                Reason.IN_USE,
                "another broker is running in " + path.getParent() + ". Stop it, or choose another --dir. It is the"
                        + " process that has " + path + " open.");
    }

    /** Fails if the file is no longer the one that was locked, for then a second broker could start. */
    void checkInPlace() {
        try {
            if (fileKey.equals(fileKey(path))) {
                return;
            }
        } catch (NoSuchFileException e) {
            // Reported below.
        } catch (IOException e) {
            throw Failures.of("check " + path, e);
        }
        throw new SlipringException(
                Reason.IO,
                "the broker's lock file " + path + " was deleted or replaced, so this broker stops. Start it again."
                        + " If nobody deleted the file, 'slipring doctor' says whether systemd's RemoveIPC may have.");
    }

    @Override
    public void close() {
        hold.release();
        file.release();
    }
}
