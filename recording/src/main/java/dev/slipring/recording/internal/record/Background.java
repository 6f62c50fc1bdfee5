package dev.slipring.recording.internal.record;

import dev.slipring.client.internal.admin.ProcessLock;
import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.disk.Threads;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.WallClock;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.write.Log;
import dev.slipring.recording.internal.write.Retention;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * What a recorder does beside taking messages. One thread syncs whenever anything is unsynced, so the slower the disk,
 * the more each sync covers. Another deletes segments, which can take longer than a ring lasts.
 */
final class Background {
    private static final long CHORES_NANOS = 250_000_000;

    private final Layout layout;
    private final ProcessLock lock;
    private final Log log;
    private final Retention retention;
    private final Segments segments;
    private final Thread recorder;
    private final Thread syncer = Threads.daemon("recorder-sync", () -> guard(this::syncAlways));
    private final Thread keeper = Threads.daemon("recorder-retention", () -> guard(this::doChores));
    private volatile boolean stopping;
    private volatile @Nullable Throwable failure;
    private int seenSegment;

    private interface Work {
        void run() throws IOException;
    }

    Background(Disk disk, Layout layout, ProcessLock lock, Log log, Settings settings, Thread recorder)
            throws IOException {
        this.layout = layout;
        this.lock = lock;
        this.log = log;
        this.segments = new Segments(layout);
        this.retention = new Retention(disk, segments, log, settings.keepBytes(), settings.keepNanos());
        this.recorder = recorder;
    }

    void start() {
        syncer.start();
        keeper.start();
    }

    long bytes() {
        return retention.bytes();
    }

    /** Returns what has ended one of the threads. */
    @Nullable
    Throwable failure() {
        return failure;
    }

    /** Has the threads look at what was appended. */
    void wake() {
        if (!log.isSynced()) {
            LockSupport.unpark(syncer);
        }
        if (seenSegment != log.segment()) {
            seenSegment = log.segment();
            LockSupport.unpark(keeper);
        }
    }

    private void guard(Work work) {
        try {
            work.run();
        } catch (IOException | RuntimeException | Error e) {
            failure = e;
            LockSupport.unpark(recorder);
        }
    }

    private void syncAlways() throws IOException {
        while (!stopping) {
            if (log.isSynced()) {
                LockSupport.park();
            } else {
                log.sync();
                LockSupport.unpark(recorder);
            }
        }
    }

    private void doChores() throws IOException {
        WallClock clock = new WallClock();
        retention.enforce(clock.getAsLong());
        int[] old = segments.list();
        for (int repaired = 0; !stopping; ) {
            checkInPlace();
            log.syncMark(0);
            retention.enforce(clock.getAsLong());
            if (repaired < old.length && old[repaired] < log.segment()) {
                retention.repairIndex(old[repaired++]);
            } else {
                LockSupport.parkNanos(CHORES_NANOS);
            }
        }
        retention.enforce(clock.getAsLong());
    }

    /** Writes to a deleted file succeed, and would be acknowledged. */
    private void checkInPlace() throws IOException {
        boolean writing = log.hasBegun();
        int segment = log.segment();
        Path gone = !lock.isInPlace()
                ? layout.lock()
                : !Files.exists(layout.mark())
                        ? layout.mark()
                        : writing && !segments.exists(segment) && segment == log.segment()
                                ? layout.segment(segment)
                                : null;
        if (gone != null) {
            throw new IOException(gone + " was deleted or replaced while in use. Start the recorder again");
        }
    }

    void stop() {
        stopping = true;
        Threads.join(syncer);
        Threads.join(keeper);
    }
}
