package dev.slipring.recording.internal.record;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.ProcessLock;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.Names;
import dev.slipring.recording.Recorder;
import dev.slipring.recording.RecorderStatus;
import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.disk.LocalDisk;
import dev.slipring.recording.internal.disk.Threads;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.WallClock;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.write.BlockBuilder;
import dev.slipring.recording.internal.write.DiskFull;
import dev.slipring.recording.internal.write.Log;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A recorder's main thread: it takes messages, waits out a full disk, and goes on to the next topic of the name. */
public final class RunningRecorder implements Recorder {
    private static final Logger LOG = LoggerFactory.getLogger(RunningRecorder.class);

    /** How long a block gathers messages while a sync is under way. */
    private static final long GATHER_NANOS = 1_000_000;

    /** How long to stay away after catching up. Sleeping on the topic instead would cost publishers a wake-up. */
    private static final long LINGER_NANOS = 100_000;

    private static final Duration IDLE = Duration.ofMillis(50);
    private static final long RETRY_NANOS = 50_000_000;

    /** How long whoever deleted the topic has to create it in a new form. */
    private static final long REPLACEMENT_NANOS = 2_000_000_000;

    private final Layout layout;
    private final Settings settings;
    private final ProcessLock lock;
    private final Segments segments;
    private final TopicSource source;
    private final Log log;
    private final Background background;
    private final WallClock clock = new WallClock();
    private final Thread thread = Threads.daemon("recorder", this::run);
    private final CountDownLatch started = new CountDownLatch(1);
    private volatile Intake intake;
    private volatile boolean closing;
    private volatile boolean diskFull;
    private volatile @Nullable SlipringException failure;
    private long endWhenFull;
    private long lastFlushNanos;

    private RunningRecorder(Path topics, String topic, Layout layout, Settings settings, Disk disk, ProcessLock lock)
            throws IOException {
        this.layout = layout;
        this.settings = settings;
        this.lock = lock;
        this.segments = new Segments(layout);
        this.source = new TopicSource(topics, topic, segments);
        Log opened = null;
        try {
            opened = new Log(disk, segments, settings.segmentBytes());
            this.log = opened;
            this.background = new Background(disk, layout, lock, log, settings, thread);
            this.intake = attach();
        } catch (IOException | RuntimeException | Error e) {
            CloseHelper.quietCloseAll(source, opened);
            throw e;
        }
    }

    /** Starts a recorder. Tests give it a disk of their own, in place of the real one. */
    public static Recorder start(
            Path topics, String topic, Path directory, Settings settings, @Nullable Disk testDisk) {
        Names.check("topic", topic);
        Layout layout = new Layout(directory.toAbsolutePath());
        ProcessLock lock = null;
        RunningRecorder recorder;
        try {
            LocalDisk disk =
                    settings.group().isEmpty() ? LocalDisk.ownerOnly() : LocalDisk.readableBy(settings.group());
            disk.createDirectory(layout.directory(), false);
            lock = ProcessLock.tryTake(layout.lock());
            if (lock == null) {
                throw new SlipringException(
                        Reason.IN_USE,
                        "another recorder is writing to " + layout.directory()
                                + ". Stop it, or use another directory.");
            }
            disk.createDirectory(layout.replays(), true);
            recorder = new RunningRecorder(topics, topic, layout, settings, testDisk == null ? disk : testDisk, lock);
        } catch (IOException e) {
            CloseHelper.quietClose(lock);
            throw Failures.of("record topic '" + topic + "' to " + layout.directory(), e);
        } catch (RuntimeException | Error e) {
            CloseHelper.quietClose(lock);
            throw e;
        }
        recorder.thread.start();
        recorder.awaitStart();
        return recorder;
    }

    private void awaitStart() {
        try {
            started.await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        if (failure != null) {
            close();
        }
    }

    private Intake attach() throws IOException {
        Topic topic = source.attach();
        try {
            return new Intake(topic, source.describe(topic), segments, log, settings.lossy(), clock);
        } catch (IOException | RuntimeException e) {
            topic.close();
            throw e;
        }
    }

    private void run() {
        try {
            background.start();
            boolean attached = true;
            while (attached && !recordTopic()) {
                attached = attachAgain();
            }
        } catch (IOException | InterruptedException | RuntimeException | Error e) {
            fail(e);
        }
        background.stop();
        try (lock;
                source;
                log) {
            checkBackground();
        } catch (IOException | RuntimeException e) {
            fail(e);
        } finally {
            started.countDown();
        }
    }

    /** Returns true once closed, and false if the topic has gone. */
    private boolean recordTopic() throws IOException, InterruptedException {
        try {
            long stopAt = Long.MAX_VALUE;
            while (intake.position() < stopAt) {
                if (closing && stopAt == Long.MAX_VALUE) {
                    stopAt = intake.topic.endPosition();
                } else if (!step() && closing) {
                    break;
                }
            }
            finishTopic();
            intake.acknowledge();
            intake.showDisk(background.bytes(), false);
            return true;
        } catch (SlipringException e) {
            if (e.reason() != Reason.TOPIC_GONE) {
                throw e;
            }
            LOG.warn(
                    "topic '{}' has gone, at position {}; its recording goes on with the next",
                    source.name,
                    intake.position());
            finishTopic();
            intake.close();
            return false;
        }
    }

    /** Takes and writes what there is, or waits a little. Returns false if the disk is full. */
    private boolean step() throws IOException, InterruptedException {
        checkBackground();
        try {
            BlockBuilder blocks = intake.begin();
            started.countDown();
            boolean idle = blocks.isEmpty() && log.isSynced() && !closing;
            intake.acknowledge();
            if (settings.keepNanos() != Long.MAX_VALUE) {
                log.rollIfOlder(clock.getAsLong() - settings.segmentNanos());
                background.wake();
            }
            boolean caughtUp = intake.poll(idle ? IDLE : Duration.ZERO) < Intake.POLL_LIMIT;
            if (caughtUp
                    && !blocks.isEmpty()
                    && (log.isSynced() || System.nanoTime() - lastFlushNanos > GATHER_NANOS)) {
                blocks.flush();
                lastFlushNanos = System.nanoTime();
            }
            background.wake();
            noteRoom();
            if (caughtUp && !(blocks.isEmpty() && log.isSynced())) {
                LockSupport.parkNanos(LINGER_NANOS);
            }
            return true;
        } catch (DiskFull e) {
            noteFull(e);
            started.countDown();
            background.wake();
            intake.acknowledge();
            LockSupport.parkNanos(closing ? 0 : RETRY_NANOS);
            return false;
        }
    }

    private void noteFull(DiskFull e) {
        endWhenFull = written();
        if (!diskFull) {
            diskFull = true;
            LOG.warn(
                    "the disk of {} is full ({}). {} Free some space, or keep less; recording then goes on by itself.",
                    layout.directory(),
                    e.getMessage(),
                    settings.lossy()
                            ? "Messages of topic '" + source.name + "' pass unrecorded."
                            : "Publishers of topic '" + source.name + "' wait once it is full too.");
        }
        intake.showDisk(background.bytes(), true);
    }

    private void noteRoom() {
        if (diskFull && written() != endWhenFull) {
            diskFull = false;
            LOG.info("the disk of {} has room again, and recording goes on", layout.directory());
        }
        intake.showDisk(background.bytes(), diskFull);
    }

    /** Returns a number that changes with each write. */
    private long written() {
        return (long) log.segment() << Integer.SIZE | log.segmentLength();
    }

    /** Writes and syncs what has been taken. On a full disk it waits for room, unless it is being closed. */
    private void finishTopic() throws IOException {
        while (true) {
            try {
                intake.flush();
                break;
            } catch (DiskFull e) {
                if (closing) {
                    LOG.warn(
                            "the disk of {} is full: the recording ends at position {}",
                            layout.directory(),
                            log.last().end);
                    break;
                }
                checkBackground();
                LockSupport.parkNanos(RETRY_NANOS);
            }
        }
        log.sync();
    }

    /** Returns false if the recorder is closed first. */
    private boolean attachAgain() throws IOException {
        long since = System.nanoTime();
        for (String lastProblem = ""; !closing || source.exists(); LockSupport.parkNanos(RETRY_NANOS / 10)) {
            checkBackground();
            try {
                if (source.exists() || System.nanoTime() - since > REPLACEMENT_NANOS) {
                    intake = attach();
                    return true;
                }
            } catch (SlipringException | NoSuchFileException e) {
                if (closing) {
                    break;
                }
                if (!lastProblem.equals(e.getMessage())) {
                    lastProblem = String.valueOf(e.getMessage());
                    LOG.warn("cannot go on recording topic '{}' yet: {}", source.name, lastProblem);
                }
                LockSupport.parkNanos(RETRY_NANOS);
            }
        }
        return false;
    }

    private void checkBackground() throws IOException {
        Throwable problem = background.failure();
        if (problem != null) {
            throw problem instanceof IOException e ? e : new IOException(problem.getMessage(), problem);
        }
    }

    private void fail(Throwable cause) {
        if (failure != null) {
            return;
        }
        String action = "go on recording topic '" + source.name + "' to " + layout.directory();
        SlipringException reported = cause instanceof SlipringException e
                ? e
                : cause instanceof IOException e
                        ? Failures.of(action, e)
                        : new SlipringException(Reason.IO, "cannot " + action + ": " + cause, cause);
        failure = reported;
        LOG.error("the recorder of topic '{}' has ended: {}", source.name, reported.getMessage());
    }

    @Override
    public RecorderStatus status() {
        long synced = log.syncedPosition();
        long end = synced;
        try {
            end = intake.topic.endPosition();
        } catch (SlipringException | IllegalStateException e) {
            // Between two topics, or after the last, nothing is waiting to be recorded.
        }
        return new Statuses.Status(
                source.subscription(), synced, Math.max(0, end - synced), background.bytes(), isRunning(), diskFull);
    }

    @Override
    public boolean isRunning() {
        return thread.isAlive();
    }

    @Override
    public void await() throws InterruptedException {
        thread.join();
        throwFailure();
    }

    @Override
    public void close() {
        closing = true;
        Threads.join(thread);
        throwFailure();
    }

    private void throwFailure() {
        SlipringException cause = failure;
        if (cause != null) {
            throw new SlipringException(cause.reason(), String.valueOf(cause.getMessage()), cause);
        }
    }
}
