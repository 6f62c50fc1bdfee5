package dev.slipring.client.internal.admin;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.Freshness;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.os.LockFile;
import dev.slipring.client.internal.os.Platform;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A role that one process has at a time: an OS lock, which the kernel drops when its holder dies and never while it is
 * only paused. The file stays afterwards, since deleting it would let two lock different files.
 */
public final class ProcessLock implements AutoCloseable {
    private static final int HOLDER = 1;
    private static final int ATTEMPTS = 500;
    private static final int ATTEMPTS_TO_RESTORE = 20;
    private static final long RETRY_NANOS = 10_000_000;

    private final Path path;
    private final Object fileKey;
    private final LockFile file;
    private final Liveness.Hold hold;
    private final Freshness freshness;

    private ProcessLock(Path path, Object fileKey, LockFile file, Liveness.Hold hold) {
        this.path = path;
        this.fileKey = fileKey;
        this.file = file;
        this.hold = hold;
        this.freshness = new Freshness(path);
    }

    /** Takes the lock of a file in a directory that exists, or returns null if another holder has it. */
    public static @Nullable ProcessLock tryTake(Path path) throws IOException {
        createIfMissing(path);
        Object fileKey = checkRegular(path).fileKey();
        LockFile file = LockFile.open(path);
        try {
            Liveness.Hold hold = hold(file);
            return hold == null ? null : new ProcessLock(path, fileKey, file, hold);
        } finally {
            file.release();
        }
    }

    public static boolean isHeld(Path path) throws IOException {
        if (Files.notExists(path)) {
            return false;
        }
        checkRegular(path);
        LockFile file = LockFile.open(path);
        try {
            return file.isAlive(HOLDER);
        } finally {
            file.release();
        }
    }

    /** The file outlasts this holder, so it is made usable by whoever else the directory admits. */
    private static void createIfMissing(Path path) throws IOException {
        PosixFileAttributes parent = Files.readAttributes(
                Objects.requireNonNull(path.toAbsolutePath().getParent()), PosixFileAttributes.class);
        Access access = Access.PRIVATE;
        if (parent.permissions().contains(PosixFilePermission.OTHERS_WRITE)) {
            access = Access.PUBLIC;
        } else if (parent.permissions().contains(PosixFilePermission.GROUP_WRITE)) {
            access = Access.sharedWith(parent.group().getName());
        }
        if (Draft.create(path, access, channel -> {}) && Platform.userId() == 0) {
            Files.getFileAttributeView(path, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS)
                    .setOwner(parent.owner());
        }
    }

    private static BasicFileAttributes checkRegular(Path path) throws IOException {
        BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        if (!file.isRegularFile()) {
            throw new SlipringException(Reason.IO, path + " is not a lock file. Delete it.");
        }
        return file;
    }

    private static Liveness.@Nullable Hold hold(LockFile file) {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            Liveness.Hold hold = file.tryHold(HOLDER);
            if (hold != null || file.isAlive(HOLDER)) {
                return hold;
            }
            // What was in the way was only somebody asking whether there is a holder.
            LockSupport.parkNanos(RETRY_NANOS);
        }
        return null;
    }

    /**
     * Returns whether the role is still ours alone: the file is the one that was locked, and nobody has taken it while
     * this process had lost its lock. Call it every second or so, which also takes a lost lock again and keeps cleaners
     * of old files away.
     */
    public boolean isInPlace() throws IOException {
        try {
            if (!fileKey.equals(checkRegular(path).fileKey())) {
                return false;
            }
        } catch (NoSuchFileException e) {
            return false;
        }
        freshness.keep();
        for (int attempt = 0; attempt < ATTEMPTS_TO_RESTORE; attempt++) {
            if (file.restoreLocks()) {
                return true;
            }
            LockSupport.parkNanos(RETRY_NANOS);
        }
        return false;
    }

    @Override
    public void close() {
        hold.release();
    }
}
