package dev.slipring.client.internal.os;

import dev.slipring.client.internal.support.Failures;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Liveness by POSIX record locks: client {@code n} holds an exclusive lock on byte {@code n}, which the kernel drops
 * when its process ends. A shared lock on that byte proves the client dead and keeps its number from being taken.
 *
 * <p>Closing <em>any</em> descriptor of the file drops all of the process's locks on it. So each class loader keeps one
 * channel for a file, does nothing with it that an interrupt could close it for, and closes it only when nobody in the
 * JVM is using the file. Class loaders share no statics, but they do share interned strings, which give them a mutex,
 * and the JDK's table of locks, in which each notes its presence by locking a byte far beyond the clients'.
 */
public final class LockFile implements Liveness {
    private static final Object MUTEX = "dev.slipring: opening and closing lock files";
    private static final long PRESENCE_START = 1L << 40;
    private static final Map<FileIdentity, LockFile> OPEN = new HashMap<>();
    private static final long CLOSE_RETRY_NANOS = 750_000_000;

    private static boolean closing;

    private final Path path;
    private final FileIdentity identity;
    private final FileChannel channel;

    /** Keeps this JVM's probes apart, so that a lock that overlaps ours is always a live client's. */
    private final Object probeMutex;

    private int users;
    private @Nullable FileLock presence;

    private LockFile(Path path, FileIdentity identity) throws IOException {
        this.path = path;
        this.identity = identity;
        this.probeMutex = ("dev.slipring: probing " + identity.device() + ":" + identity.inode()).intern();
        this.channel = openChannel(path);
    }

    private static FileChannel openChannel(Path path) throws IOException {
        try {
            return FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE);
        } catch (FileSystemException e) {
            // Enough to see who is alive.
            return FileChannel.open(path, StandardOpenOption.READ);
        }
    }

    /** Opens a lock file. Each call needs one {@link #release()}. */
    public static LockFile open(Path path) throws IOException {
        synchronized (MUTEX) {
            FileIdentity identity = FileIdentity.of(path);
            LockFile file = OPEN.get(identity);
            if (file == null) {
                file = new LockFile(path, identity);
                OPEN.put(identity, file);
            }
            while (file.presence == null) {
                long place = PRESENCE_START + ThreadLocalRandom.current().nextLong(PRESENCE_START);
                file.presence = file.tryLock(place, 1, true);
            }
            file.users++;
            return file;
        }
    }

    public FileIdentity identity() {
        return identity;
    }

    /** Adds a user, on behalf of one that has not released yet. */
    void retain() {
        synchronized (MUTEX) {
            users++;
        }
    }

    public void release() {
        synchronized (MUTEX) {
            if (--users > 0) {
                return;
            }
            unlock(presence);
            presence = null;
        }
        if (closeUnused()) {
            closeLater();
        }
    }

    /** The thread keeps this class, and so its channels, from being collected and closed while they wait. */
    private static void closeLater() {
        synchronized (MUTEX) {
            if (!closing) {
                Thread closer = new Thread(null, LockFile::closeWhenAlone, "slipring-lock-closer", 0, false);
                closer.setDaemon(true);
                closer.start();
                closing = true;
            }
        }
    }

    private static void closeWhenAlone() {
        boolean waiting = true;
        while (waiting) {
            LockSupport.parkNanos(CLOSE_RETRY_NANOS);
            boolean unused = Thread.interrupted();
            synchronized (MUTEX) {
                waiting = closeUnused();
                closing = waiting;
            }
        }
    }

    /** Closes the channels that the whole JVM is done with. Returns whether any must wait for another class loader. */
    private static boolean closeUnused() {
        synchronized (MUTEX) {
            boolean waiting = false;
            for (Iterator<LockFile> files = OPEN.values().iterator(); files.hasNext(); ) {
                LockFile file = files.next();
                if (file.users == 0) {
                    if (file.closeIfAlone()) {
                        files.remove();
                    } else {
                        waiting = true;
                    }
                }
            }
            return waiting;
        }
    }

    private boolean closeIfAlone() {
        if (tryLock(PRESENCE_START, PRESENCE_START, true) == null) {
            return false;
        }
        try {
            channel.close();
        } catch (IOException e) {
            throw Failures.of("close " + path, e);
        }
        return true;
    }

    @Override
    public @Nullable Hold tryHold(int client) {
        synchronized (probeMutex) {
            FileLock lock = tryLock(client, 1, false);
            if (lock == null) {
                return null;
            }
            retain();
            return () -> {
                unlock(lock);
                release();
            };
        }
    }

    @Override
    public boolean ifDead(int client, Runnable action) {
        synchronized (probeMutex) {
            FileLock lock = tryLock(client, 1, true);
            if (lock == null) {
                return false;
            }
            try {
                action.run();
            } finally {
                unlock(lock);
            }
            return true;
        }
    }

    private @Nullable FileLock tryLock(long start, long length, boolean shared) {
        try {
            return channel.tryLock(start, length, shared);
        } catch (OverlappingFileLockException e) {
            return null;
        } catch (NonWritableChannelException e) {
            throw Failures.of("lock " + path, new AccessDeniedException(path.toString()));
        } catch (IOException e) {
            throw Failures.of("lock " + path, e);
        }
    }

    private void unlock(@Nullable FileLock lock) {
        try {
            if (lock != null) {
                lock.release();
            }
        } catch (IOException e) {
            throw Failures.of("unlock " + path, e);
        }
    }
}
