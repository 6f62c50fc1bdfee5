package dev.slipring.client.internal.file;

import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.os.Proc;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.util.Objects;

/**
 * Puts a copy in the place of a topic's file that is whole but cannot be used as it is. That is a file which
 *
 * <ul>
 *   <li>is bound to a lock file that has gone: a backup that was restored to its old inode number, or a topic whose
 *       lock file a cleaner took; or
 *   <li>is retired but has a name: a hard link to a deleted topic, or a copy made during the deletion.
 * </ul>
 *
 * <p>Without the lock file nothing proves that the old file has no clients, so its memory is never given to new ones.
 * It is retired, and any that it has fail. A process that dies in here leaves it retired, and the next starts over.
 */
final class Renewal {
    private static final int CHUNK_BYTES = 64 << 10;
    private static final int MAX_PASSES = 20;
    private static final int OLD_SLOT_BYTES = 256;
    private static final int OLD_PID = 16;

    private Renewal() {}

    /** Returns whether the name now leads elsewhere, so that the caller must open it again. */
    static boolean renewIfNeeded(TopicFile file) throws IOException {
        SideFiles files = file.sideFiles();
        // In this order: a lock file that passes for the lost one is made only after the file has been retired.
        if (!TopicLock.isLost(file.identity(), files, file.mapping()) && !file.isRetired()) {
            return false;
        }
        if (!file.isInPlace()) {
            return true;
        }
        if (!file.isRetired() && hasRunningClient(file)) {
            throw file.lockLost();
        }
        // Before a new lock file is made, which might get the old one's inode number and so pass for it.
        file.retire();
        Liveness.Hold replacer;
        try {
            replacer = TopicLock.excludeReplacers(file.name(), files);
        } catch (NoSuchFileException e) {
            // Whoever was first has finished, and removed the lock file.
            return true;
        }
        try {
            if (file.isInPlace()) {
                Draft.replace(file.path().toRealPath(), files.access(), draft -> copy(file, draft));
            }
            Files.deleteIfExists(files.lock());
        } finally {
            replacer.release();
        }
        return true;
    }

    private static boolean hasRunningClient(TopicFile file) {
        TopicLayout layout = file.header().layout();
        if (file.header().isCurrent()) {
            return TopicLock.hasRunningClient(file.sideFiles(), file.mapping(), layout);
        }
        // A client of format 1 has no signature, and would not notice that its file is retired.
        String lockName = file.sideFiles().lock().getFileName().toString();
        int end = Math.min(
                layout.clientsOffset + layout.clients() * OLD_SLOT_BYTES,
                file.buffer().capacity());
        for (int slot = layout.clientsOffset; slot + OLD_SLOT_BYTES <= end; slot += OLD_SLOT_BYTES) {
            if (file.buffer().getLongVolatile(slot) != 0
                    && Proc.hasOpen(file.buffer().getLong(slot + OLD_PID), lockName)) {
                return true;
            }
        }
        return false;
    }

    /** Copies until a pass finds nothing changed. That is the topic as if all its clients had been killed at once. */
    private static void copy(TopicFile file, FileChannel draft) throws IOException {
        ByteBuffer original = Objects.requireNonNull(file.buffer().byteBuffer());
        Draft.reserve(draft, original.capacity());
        for (int pass = 1; update(original, draft); pass++) {
            if (pass == MAX_PASSES) {
                throw new IOException("its old clients are still changing it. Stop them, and try again");
            }
        }
        write(draft, ByteBuffer.allocate(Long.BYTES), TopicLayout.HOME);
        write(draft, ByteBuffer.allocate(Long.BYTES), TopicLayout.RETIRED);
    }

    /** Returns whether anything differed. */
    private static boolean update(ByteBuffer original, FileChannel draft) throws IOException {
        boolean changed = false;
        ByteBuffer copied = ByteBuffer.allocate(CHUNK_BYTES);
        for (int offset = 0; offset < original.capacity(); offset += copied.limit()) {
            ByteBuffer chunk = original.slice(offset, Math.min(CHUNK_BYTES, original.capacity() - offset));
            copied.clear().limit(chunk.capacity());
            int count = 0;
            while (copied.hasRemaining() && count >= 0) {
                count = draft.read(copied, (long) offset + copied.position());
            }
            if (!chunk.equals(copied.rewind())) {
                write(draft, chunk, offset);
                changed = true;
            }
        }
        return changed;
    }

    private static void write(FileChannel draft, ByteBuffer bytes, long offset) throws IOException {
        while (bytes.hasRemaining()) {
            draft.write(bytes, offset + bytes.position());
        }
    }
}
