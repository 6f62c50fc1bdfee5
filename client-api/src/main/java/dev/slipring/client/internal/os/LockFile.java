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
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Liveness by POSIX record locks: client {@code n} holds an exclusive lock on byte {@code n}, which the kernel drops
 * when its process ends. A shared lock on that byte proves the client dead and keeps its number from being taken.
 *
 * <p>Closing <em>any</em> descriptor of the file drops all of the process's locks on it. So each class loader keeps one
 * channel for a file, does nothing with it that an interrupt could close it for, and closes it only when nobody in the
 * JVM is using the file. Class loaders share no statics, but they do share interned strings, which give them a mutex,
 * and the JDK's table of locks, in which each notes its presence by locking a byte far beyond the clients'. Code that
 * is not ours can still open and close the file; {@link #restoreLocks} mends that.
 */
public final class LockFile implements Liveness {
    private static final Object MUTEX = "dev.slipring: opening and closing lock files";
    private static final long PRESENCE_START = 1L << 40;
    private static final Map<FileIdentity, LockFile> OPEN = new ConcurrentHashMap<>();

    private final Path path;
    private final FileIdentity identity;

    /** The first is in use. Others were taken over from class loaders that have left. */
    private final List<FileChannel> channels = new ArrayList<>();

    private final FileChannel channel;

    /** Keeps this JVM's probes apart, so that a lock that overlaps ours is always a live client's. */
    private final Object probeMutex;

    // Guarded by the probe mutex.
    private final Map<Integer, Held> holds = new HashMap<>();
    private final LockLosses losses = new LockLosses();
    private @Nullable FileLock probe;
    private boolean restoring;
    private boolean warned;

    private volatile @Nullable FileLock presence;

    /** The channel's descriptor, if the kernel lists its locks. */
    private volatile int descriptor = Proc.NO_DESCRIPTOR;

    private int users;

    private LockFile(Path path, FileIdentity identity) throws IOException {
        this.path = path;
        this.identity = identity;
        this.probeMutex = ("dev.slipring: probing " + identity.device() + ":" + identity.inode()).intern();
        takeOverParked();
        if (channels.isEmpty()) {
            channels.add(openChannel(path));
        }
        this.channel = channels.get(0);
    }

    private static FileChannel openChannel(Path path) throws IOException {
        try {
            return FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE);
        } catch (FileSystemException e) {
            // Enough to see who is alive.
            return FileChannel.open(path, StandardOpenOption.READ);
        }
    }

    private void takeOverParked() {
        if (System.getProperty(ParkedChannels.IN_USE) != null) {
            channels.addAll(ParkedChannels.take(identity));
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
            if (file.presence == null) {
                file.enter();
            }
            file.users++;
            return file;
        }
    }

    private void enter() throws IOException {
        try {
            FileLock lock = lockPresence();
            int number = Proc.descriptorOf(channel);
            descriptor = Boolean.TRUE.equals(Proc.listsLock(number, lock.position())) ? number : Proc.NO_DESCRIPTOR;
            presence = lock;
        } catch (IOException e) {
            // The file system has no locks, so there are none to lose.
            OPEN.remove(identity);
            channel.close();
            throw e;
        }
    }

    private FileLock lockPresence() throws IOException {
        while (true) {
            try {
                FileLock lock = channel.tryLock(
                        PRESENCE_START + ThreadLocalRandom.current().nextLong(PRESENCE_START), 1, true);
                if (lock == null) {
                    throw new IOException("another program has locked all of " + path);
                }
                return lock;
            } catch (OverlappingFileLockException e) {
                // Another class loader drew the same byte.
            }
        }
    }

    public FileIdentity identity() {
        return identity;
    }

    public void release() {
        synchronized (MUTEX) {
            if (--users > 0) {
                return;
            }
            unlock(presence);
            presence = null;
            if (isUsedByAnotherLoader()) {
                park();
            } else {
                close();
            }
        }
    }

    private boolean isUsedByAnotherLoader() {
        try {
            unlock(channel.tryLock(PRESENCE_START, PRESENCE_START, true));
            return false;
        } catch (OverlappingFileLockException e) {
            return true;
        } catch (IOException e) {
            throw Failures.of("lock " + path, e);
        }
    }

    private void close() {
        OPEN.remove(identity);
        takeOverParked();
        try {
            for (FileChannel each : channels) {
                each.close();
            }
        } catch (IOException e) {
            throw Failures.of("close " + path, e);
        }
    }

    private void park() {
        try {
            ParkedChannels.park(identity, channels);
            OPEN.remove(identity);
        } catch (NoClassDefFoundError e) {
            // A runtime without JMX. The channel stays here for this loader's next use.
        }
    }

    @Override
    public @Nullable Hold tryHold(int client) {
        synchronized (probeMutex) {
            endProbe();
            Held held = new Held(client);
            if (holds.putIfAbsent(client, held) != null) {
                return null;
            }
            try {
                held.lock = tryLock(client, 1, false);
            } finally {
                if (held.lock == null) {
                    holds.remove(client);
                }
            }
            if (held.lock == null) {
                return null;
            }
            synchronized (MUTEX) {
                users++;
            }
            return held;
        }
    }

    @Override
    public boolean ifDead(int client, Runnable action) {
        return ifUnlocked(client, () -> {
            action.run();
            return true;
        });
    }

    /** If nobody has a client's byte, returns what an action does while nobody can take it. Otherwise false. */
    public boolean ifUnlocked(int client, BooleanSupplier action) {
        synchronized (probeMutex) {
            return !holds.containsKey(client) && whileShared(client, 1, action);
        }
    }

    /** Returns whether any process holds any client's byte. */
    public boolean hasHolders() {
        synchronized (probeMutex) {
            return !whileShared(0, PRESENCE_START, () -> true);
        }
    }

    private boolean whileShared(long start, long length, BooleanSupplier action) {
        endProbe();
        FileLock lock = tryLock(start, length, true);
        if (lock == null) {
            return false;
        }
        try {
            return action.getAsBoolean();
        } finally {
            probe = lock;
            endProbe();
        }
    }

    /** A probe's lock that a full heap kept us from releasing would pass for a live client's, so it is tried again. */
    private void endProbe() {
        unlock(probe);
        probe = null;
    }

    /**
     * Takes this class loader's locks again if the kernel has dropped them. Only Linux tells. Whether a holder was
     * taken for dead in between is for the caller to find out. Returns false if another process has the byte of one.
     */
    public boolean restoreLocks() {
        synchronized (probeMutex) {
            FileLock mark = presence;
            if (mark != null && !holds.isEmpty() && losses.hasLost(descriptor, mark.position(), OPEN.size())) {
                restoring = true;
                for (Held held : holds.values()) {
                    unlock(held.lock);
                    held.lock = null;
                }
                renewPresence(mark);
            }
            if (restoring) {
                relock();
            }
            return !restoring;
        }
    }

    private void renewPresence(FileLock lost) {
        synchronized (MUTEX) {
            try {
                presence = lockPresence();
            } catch (IOException e) {
                throw Failures.of("lock " + path, e);
            }
            unlock(lost);
        }
    }

    private void relock() {
        boolean missing = false;
        for (Held held : holds.values()) {
            if (held.lock == null) {
                held.lock = tryLock(held.client, 1, false);
                missing |= held.lock == null;
            }
        }
        restoring = missing;
        if (!warned) {
            warned = true;
            LoggerFactory.getLogger(LockFile.class)
                    .warn(
                            "this process lost its locks on {} and is taking them again: something in it opened and"
                                    + " closed that file. Leave *.lock out of backups and directory scans.",
                            path);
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

    private final class Held implements Hold {
        private final int client;

        /** Null while the lock is lost and somebody else has the byte. */
        private @Nullable FileLock lock;

        Held(int client) {
            this.client = client;
        }

        @Override
        public void release() {
            synchronized (probeMutex) {
                if (!holds.remove(client, this)) {
                    return;
                }
                unlock(lock);
            }
            LockFile.this.release();
        }
    }
}
