package dev.slipring.recording.internal.replay;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.admin.ProcessLock;
import dev.slipring.memory.internal.FixedBuffer;
import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.disk.LocalDisk;
import dev.slipring.recording.internal.disk.Threads;
import dev.slipring.recording.internal.format.Bytes;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.Mark;
import dev.slipring.recording.internal.format.TwinFile;
import dev.slipring.recording.internal.read.Segments;
import java.io.Closeable;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/**
 * The place of a named replay. A thread of its own saves it, so a poll makes no system call for it. What is saved is
 * never beyond the synced mark: after a power cut, the positions beyond that may be given to other messages.
 *
 * <pre>
 * 0 "SLRP"   4 version   8 recording id   12 epoch   16 topic id (8)   24 position (8)   32 not before (8)   40 index
 * </pre>
 */
final class Bookmark implements Closeable {
    private static final int MAGIC = 0x50524C53;
    private static final long SAVE_NANOS = 100_000_000;

    /** How long a close waits for the recorder to sync what was read from the live topic. */
    private static final long PATIENCE_NANOS = 2_000_000_000;

    private final Path path;
    private final Disk disk;
    private final ProcessLock lock;
    private final Segments segments;
    private final int recording;
    private final Bytes value = TwinFile.newValue();
    private final Thread saver = Threads.daemon("replay-place", this::saveAlways);

    /** One thread at a time writes it, while the sequence is odd. */
    private final Progress acknowledged = new Progress();

    private final AtomicLong sequence = new AtomicLong();
    private final Progress saved = new Progress();
    private @Nullable TwinFile file;
    private volatile boolean closing;
    private volatile @Nullable IOException failure;

    private Bookmark(Path path, Disk disk, ProcessLock lock, Segments segments, int recording) {
        this.path = path;
        this.disk = disk;
        this.lock = lock;
        this.segments = segments;
        this.recording = recording;
    }

    static Bookmark take(Layout layout, String name, int recording) throws IOException {
        Segments segments = new Segments(layout);
        LocalDisk.ownerOnly().createDirectory(layout.replays(), false);
        Disk disk = LocalDisk.like(layout.replays());
        ProcessLock lock = ProcessLock.tryTake(layout.replays().resolve(name + ".lock"));
        if (lock == null) {
            throw new SlipringException(
                    Reason.IN_USE,
                    "the replay '" + name + "' of " + layout.directory() + " is in use. Stop it, or use another name.");
        }
        return new Bookmark(layout.replays().resolve(name + ".place"), disk, lock, segments, recording);
    }

    /** Loads the place, or returns false if the name is new. */
    boolean load(Progress progress) throws IOException {
        if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
            return false;
        }
        FixedBuffer memory = value.memory;
        if (!TwinFile.read(path, value) || memory.getInt(0) != MAGIC) {
            throw unusable(Reason.DAMAGED, "is damaged");
        }
        if (memory.getInt(4) != Header.VERSION) {
            throw new SlipringException(Reason.NEWER_FORMAT, path + " is of a newer format. Upgrade Slipring.");
        }
        if (memory.getInt(8) != recording) {
            throw unusable(Reason.DAMAGED, "is a place in another recording");
        }
        progress.epoch = memory.getInt(12);
        progress.topicId = memory.getLong(16);
        progress.position = memory.getLong(24);
        progress.notBefore = memory.getLong(32);
        progress.index = memory.getInt(40);
        if ((progress.epoch | progress.position | progress.notBefore | progress.index) < 0) {
            throw unusable(Reason.DAMAGED, "is damaged");
        }
        return true;
    }

    SlipringException unusable(Reason reason, String problem) {
        return new SlipringException(
                reason, path + " " + problem + ". Delete it, and say where the replay is to start.");
    }

    /** Saves where the replay starts, and from then on what is acknowledged. */
    void start(Progress progress) throws IOException {
        acknowledged.copyFrom(progress);
        saved.copyFrom(progress);
        // A place that was saved is on disk, even if a power cut has since set the mark back.
        if (!Files.exists(path)) {
            holdBehindMark(saved);
        }
        encode();
        file = TwinFile.open(disk, path, value);
        saver.start();
    }

    /** Acknowledges all before a point that is not before the last one. */
    void acknowledge(Progress progress) {
        if (!acknowledged.isAt(progress)) {
            long before = sequence.getPlain();
            sequence.setOpaque(before + 1);
            VarHandle.storeStoreFence();
            acknowledged.copyFrom(progress);
            // [place] pairs with snapshot.
            sequence.setRelease(before + 2);
        }
    }

    /** For the thread that may acknowledge. */
    boolean isBelow(int epoch, long position) {
        return acknowledged.epoch < epoch || acknowledged.position < position;
    }

    void checkSaved() throws IOException {
        IOException problem = failure;
        if (problem != null) {
            throw problem;
        }
    }

    private void snapshot(Progress copy) {
        while (true) {
            long before = sequence.get();
            copy.copyFrom(acknowledged);
            // [place] pairs with acknowledge.
            VarHandle.acquireFence();
            if (before % 2 == 0 && before == sequence.get()) {
                return;
            }
            Thread.yield();
        }
    }

    private void saveAlways() {
        try {
            TwinFile open = Objects.requireNonNull(file);
            Progress wanted = new Progress();
            while (!closing) {
                LockSupport.parkNanos(SAVE_NANOS);
                save(open, wanted);
            }
            long since = System.nanoTime();
            while (!save(open, wanted) && System.nanoTime() - since < PATIENCE_NANOS) {
                LockSupport.parkNanos(SAVE_NANOS / 20);
            }
            open.writeBoth();
        } catch (IOException e) {
            failure = e;
        } catch (RuntimeException e) {
            failure = new IOException(e.getMessage(), e);
        }
    }

    /** Returns whether all that is acknowledged has been saved. */
    private boolean save(TwinFile open, Progress wanted) throws IOException {
        snapshot(wanted);
        boolean all = wanted.isAt(saved) || !holdBehindMark(wanted);
        if (!wanted.isAt(saved) && !wanted.place().isBefore(saved.place())) {
            saved.copyFrom(wanted);
            encode();
            open.write();
            open.sync();
        }
        return all;
    }

    /** Returns whether the place had to be moved back. */
    private boolean holdBehindMark(Progress progress) throws IOException {
        Mark mark = segments.mark();
        long touched = progress.position + (progress.index > 0 ? 1 : 0);
        if (mark == null || !mark.last().finish().isBefore(progress.epoch, touched)) {
            return false;
        }
        progress.moveTo(mark.last().finish());
        progress.topicId = mark.last().topicId;
        return true;
    }

    private void encode() {
        FixedBuffer memory = value.memory;
        memory.putInt(0, MAGIC);
        memory.putInt(4, Header.VERSION);
        memory.putInt(8, recording);
        memory.putInt(12, saved.epoch);
        memory.putLong(16, saved.topicId);
        memory.putLong(24, saved.position);
        memory.putLong(32, saved.notBefore);
        memory.putInt(40, saved.index);
    }

    @Override
    public void close() throws IOException {
        closing = true;
        Threads.join(saver);
        CloseHelper.quietCloseAll(file, lock);
        checkSaved();
    }
}
