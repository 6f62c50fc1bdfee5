package dev.slipring.perf.chaos;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Slipring;
import dev.slipring.recording.Recorder;
import dev.slipring.recording.RecorderOptions;
import dev.slipring.recording.Recording;
import dev.slipring.recording.Replay;
import dev.slipring.recording.ReplayOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;

/** The run's recordings: their recorder, a follower, and the supervisor's own reading of the files. */
final class Archive implements AutoCloseable {
    /** Far more than is written while the supervisor's reader waits for a processor. */
    private static final RecorderOptions OPTIONS = RecorderOptions.defaults().keepBytes(512 << 20);

    private static final int MAX_POSITIONS_BACK = 4000;
    private static final int MEAN_POLLS_PER_REPLAY = 500;
    private static final Duration MAX_SLEEP = Duration.ofSeconds(1);
    private static final long PAUSE_NANOS = 5_000_000;
    private static final long READ_BACK_PAUSE_NANOS = 100_000_000;

    private final Path directory;
    private final Ledger ledger;
    private final Audit audit;
    private final long[] positions = new long[Role.TOPICS.size()];
    private final FutureTask<Void> reading;
    private volatile boolean closed;

    /** Reads all that is recorded back from the files, as it comes, on a thread that is never harmed. */
    Archive(Path directory, Ledger ledger) {
        this.directory = directory;
        this.ledger = ledger;
        this.audit = new Audit(ledger);
        this.reading = new FutureTask<>(() -> {
            while (!closed) {
                readBack();
                LockSupport.parkNanos(READ_BACK_PAUSE_NANOS);
            }
            return null;
        });
        Thread thread = new Thread(reading, "chaos-archive");
        thread.setDaemon(true);
        thread.start();
    }

    private static Path of(Path directory, String topic) {
        return directory.resolve("recording-" + topic);
    }

    static Recorder startRecorder(Slipring slipring, String topic) {
        return Recorder.start(slipring, topic, of(slipring.directory(), topic), OPTIONS);
    }

    /** Plays the recorder. A step is a synced position that has moved. */
    static void record(Slipring slipring, Ledger ledger) throws InterruptedException {
        List<Recorder> recorders = Role.TOPICS.stream()
                .map(topic -> startRecorder(slipring, topic))
                .toList();
        for (long before = -1; ; LockSupport.parkNanos(PAUSE_NANOS)) {
            long synced = 0;
            for (Recorder recorder : recorders) {
                if (!recorder.isRunning()) {
                    recorder.await();
                }
                synced += recorder.status().syncedPosition();
            }
            if (synced != before) {
                ledger.advance(Role.RECORDER);
            }
            before = synced;
        }
    }

    /** Plays the follower, which starts some way back on disk, joins the topic, and is overrun when it is stopped. */
    static void follow(Slipring slipring, Ledger ledger, SplittableRandom random) throws InterruptedException {
        while (true) {
            Recording recording = Recording.open(of(slipring.directory(), Role.TOPICS.get(random.nextInt(2))));
            long start = Math.max(0, recording.info().syncedPosition() - random.nextInt(MAX_POSITIONS_BACK));
            Audit audit = new Audit(ledger);
            audit.excuseGap();
            MessageHandler handler = message -> {
                audit.inOrder(message);
                ledger.advance(Role.FOLLOWER);
            };
            try (Replay replay =
                    recording.replay(ReplayOptions.defaults().from(start).follow(slipring))) {
                for (int polls = random.nextInt(2 * MEAN_POLLS_PER_REPLAY); polls > 0; polls--) {
                    replay.poll(handler, 1 + random.nextInt(64), MAX_SLEEP);
                }
            }
        }
    }

    /** A gap of any kind is thrown, and ends the run. */
    private void readBack() {
        for (int topic = 0; topic < positions.length; topic++) {
            Recording recording = Recording.open(of(directory, Role.TOPICS.get(topic)));
            long synced = recording.info().syncedPosition();
            if (synced > positions[topic]) {
                try (Replay replay = recording.replay(
                        ReplayOptions.defaults().from(positions[topic]).until(synced))) {
                    while (!replay.isFinished()) {
                        ledger.add(Ledger.Count.RECORDED, replay.poll(audit::inOrder, 1000));
                    }
                }
                positions[topic] = synced;
            }
        }
    }

    /** Closes the books, once the topics are drained: the files must have all that was acknowledged. */
    void settle() throws InterruptedException {
        close();
        try {
            reading.get();
        } catch (ExecutionException e) {
            throw new IllegalStateException("a recording cannot be read back: " + e.getCause(), e);
        }
        readBack();
        audit.expectAllAcknowledged();
    }

    @Override
    public void close() {
        closed = true;
    }
}
