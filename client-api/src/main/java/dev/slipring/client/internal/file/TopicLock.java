package dev.slipring.client.internal.file;

import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.FileIdentity;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.os.LockFile;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.os.Proc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Who is alive in one topic. A {@link Hold} also keeps the topic mapped. Thread-safe.
 *
 * <p>The proof of death is the {@link LockFile}'s. But a live process loses its locks when any code in it opens and
 * closes that file, as a backup does. So a client also signs its slot with its process's id and start time, and is not
 * taken for dead while that process is seen to be running. A signature thus only ever prevents a clean-up. It cannot be
 * checked from another PID namespace, so a cleaner erases it first, which tells its owner what has happened.
 */
public final class TopicLock implements Liveness {
    /** The byte of whoever is deleting or replacing the topic's file. Clients are numbered from 1. */
    public static final int REPLACER = 0;

    /** The word of a client's slot that holds its {@link Proc#signature}, salted with the home word, or 0. */
    private static final int SIGNATURE = 56;

    private final LockFile file;
    private final Mapping mapping;
    private final UnsafeBuffer buffer;
    private final @Nullable TopicLayout layout;
    private final String fileName;
    private final long home;
    private final long signature;
    private final Set<Signed> holds = ConcurrentHashMap.newKeySet();
    private volatile boolean overwritten;

    private TopicLock(LockFile file, SideFiles files, Mapping mapping, @Nullable TopicLayout layout) {
        this.file = file;
        this.mapping = mapping;
        this.buffer = mapping.buffer();
        this.layout = layout;
        this.fileName = files.lock().getFileName().toString();
        this.home = buffer.getLongVolatile(TopicLayout.HOME);
        this.signature = Proc.signature(home);
    }

    /**
     * Opens a topic's lock file, which the first to attach creates. Returns null if the topic has lost it.
     *
     * <p>With two lock files for one topic, the clients of each would take those of the other for dead. So the home
     * word binds this inode to one lock file for good. A new topic or a copy has no binding for its inode yet.
     *
     * @param mapping a writable mapping, which must stay open until {@link #release()}
     * @param layout null for a file of format 1, whose clients do not sign
     */
    public static @Nullable TopicLock open(
            FileIdentity topic, SideFiles files, Mapping mapping, @Nullable TopicLayout layout) throws IOException {
        UnsafeBuffer buffer = mapping.buffer();
        long home = buffer.getLongVolatile(TopicLayout.HOME);
        boolean bound = isBound(home, topic);
        try {
            if (!bound) {
                create(files);
            }
            // The topic may have been opened to more users since.
            files.access().tryRestore(files.lock());
            LockFile file = LockFile.open(files.lock());
            long binding = binding(topic, file.identity());
            if (!bound) {
                buffer.compareAndSetLong(TopicLayout.HOME, home, binding);
            }
            if (buffer.getLongVolatile(TopicLayout.HOME) == binding) {
                return new TopicLock(file, files, mapping, layout);
            }
            file.release();
            return null;
        } catch (NoSuchFileException e) {
            return null;
        }
    }

    /** Opens a topic's lock file only to see who is alive, or returns null if there is none. It stores nothing. */
    static @Nullable TopicLock observe(SideFiles files, Mapping mapping, @Nullable TopicLayout layout)
            throws IOException {
        try {
            return new TopicLock(LockFile.open(files.lock()), files, mapping, layout);
        } catch (NoSuchFileException e) {
            return null;
        }
    }

    /** Makes a topic's lock file, unless there is one. */
    public static void create(SideFiles files) throws IOException {
        if (!Files.exists(files.lock())) {
            Draft.create(files.lock(), files.access(), channel -> {});
        }
    }

    /**
     * Takes {@link #REPLACER} in whichever lock file there is.
     *
     * @throws SlipringException with {@code IN_USE} if another has it
     */
    public static Hold excludeReplacers(String name, SideFiles files) throws IOException {
        create(files);
        LockFile file = LockFile.open(files.lock());
        try {
            Hold hold = file.tryHold(REPLACER);
            if (hold == null) {
                throw Replacers.busy(name);
            }
            return hold;
        } finally {
            file.release();
        }
    }

    /** Returns whether a topic is bound to a lock file that is no longer there. */
    public static boolean isLost(FileIdentity topic, SideFiles files, Mapping mapping) throws IOException {
        long home = mapping.buffer().getLongVolatile(TopicLayout.HOME);
        try {
            return isBound(home, topic) && home != binding(topic, FileIdentity.of(files.lock()));
        } catch (NoSuchFileException e) {
            return true;
        }
    }

    /** Returns whether some client's process is seen to be running, with no help from the lock file. */
    static boolean hasRunningClient(SideFiles files, Mapping mapping, TopicLayout layout) {
        long home = mapping.buffer().getLongVolatile(TopicLayout.HOME);
        for (int client = 1; client <= layout.clients(); client++) {
            long signature = mapping.buffer().getLongVolatile(signatureOffset(layout, client));
            if (Proc.isUser(signature, home, files.lock().getFileName().toString())) {
                return true;
            }
        }
        return false;
    }

    private static boolean isBound(long home, FileIdentity topic) {
        return (int) (home >>> Integer.SIZE) == (Long.hashCode(topic.inode()) | Integer.MIN_VALUE);
    }

    private static long binding(FileIdentity topic, FileIdentity lock) {
        return (long) (Long.hashCode(topic.inode()) | Integer.MIN_VALUE) << Integer.SIZE
                | Integer.toUnsignedLong(Long.hashCode(lock.inode()));
    }

    private static int signatureOffset(TopicLayout layout, int client) {
        return layout.clientsOffset + (client - 1) * TopicLayout.CLIENT_BYTES + SIGNATURE;
    }

    /** Returns where a client signs, or 0 if the number is that of no slot. */
    private int signatureOffset(int client) {
        return layout == null || client < 1 || client > layout.clients() ? 0 : signatureOffset(layout, client);
    }

    FileIdentity identity() {
        return file.identity();
    }

    @Override
    public @Nullable Hold tryHold(int client) {
        Hold lock = file.tryHold(client);
        if (lock == null) {
            return null;
        }
        int offset = signatureOffset(client);
        if (isRunning(offset)) {
            lock.release();
            return null;
        }
        Signed hold = new Signed(lock, offset);
        mapping.retain();
        if (offset != 0) {
            buffer.putLongVolatile(offset, signature);
            holds.add(hold);
        }
        return hold;
    }

    @Override
    public boolean ifDead(int client, Runnable action) {
        int offset = signatureOffset(client);
        return file.ifUnlocked(client, () -> {
            if (isRunning(offset)) {
                return false;
            }
            if (offset != 0) {
                // [signature] before anything is taken from the client; pairs with wasTakenForDead.
                buffer.putLongVolatile(offset, 0);
            }
            action.run();
            return true;
        });
    }

    @Override
    public boolean isAlive(int client) {
        int offset = signatureOffset(client);
        return !file.ifUnlocked(client, () -> !isRunning(offset));
    }

    /** In our own process the JDK's table of locks has answered already, and it forgets none. */
    private boolean isRunning(int offset) {
        return offset != 0 && Proc.isOtherUser(buffer.getLongVolatile(offset), home, fileName);
    }

    /** Takes lost locks again, and returns whether that came too late for one of our clients. */
    boolean wasTakenForDead() {
        file.restoreLocks();
        for (Signed hold : holds) {
            // [signature] a hold leaves the set before it erases its own.
            if (buffer.getLongVolatile(hold.offset) != signature && holds.contains(hold)) {
                return true;
            }
        }
        return false;
    }

    /** Keeps the holds from touching a file that no longer has the topic's bytes. */
    void noteOverwritten() {
        overwritten = true;
    }

    /** Closes the lock file, once the holds have been released too. Call it once. */
    public void release() {
        file.release();
    }

    private final class Signed implements Hold {
        private final Hold lock;
        private final int offset;
        private boolean released;

        Signed(Hold lock, int offset) {
            this.lock = lock;
            this.offset = offset;
        }

        @Override
        public synchronized void release() {
            if (released) {
                return;
            }
            released = true;
            try {
                // No CAS, which unlike a load or a store crashes the JVM if the file has just been truncated.
                if (holds.remove(this) && !overwritten && buffer.getLongVolatile(offset) == signature) {
                    buffer.putLongVolatile(offset, 0);
                }
            } finally {
                try {
                    lock.release();
                } finally {
                    mapping.close();
                }
            }
        }
    }
}
