package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.Place;
import dev.slipring.recording.internal.format.WallClock;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.write.BlockBuilder;
import dev.slipring.recording.internal.write.Log;
import dev.slipring.recording.internal.write.Retention;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Cuts the power before every step of a recorder that appends, syncs, begins segments, deletes them, is killed, has a
 * sync fail, and recovers. {@code -Dpowercut.seeds} makes a longer search.
 */
class PowerCutTest extends Fixture {
    private static final int SEEDS = Integer.getInteger("powercut.seeds", 1);
    private static final int MESSAGES = 70;
    private static final int SEGMENT_BYTES = 4500;
    private static final int KEEP_BYTES = 9000;

    private Description.Source source;
    private Random random;
    private long promised;
    private int cuts;

    private static final class Killed extends Error {
        private static final long serialVersionUID = 1;
    }

    @BeforeEach
    void publishAll() throws InterruptedException {
        createTopic(SMALL.cells(128));
        source = new Description.Source(TOPIC, topic.options(), "recorder.test", 1, 0, Description.NO_GROUP);
        while (published < MESSAGES) {
            publish(1, published * 37 % 400);
        }
    }

    @Test
    void whatWasSyncedSurvivesAndNothingCountsAsDamage() throws IOException {
        for (int seed = 0; seed < SEEDS; seed++) {
            run(seed, "none");
        }
        assertThat(cuts).isGreaterThan(200 * SEEDS);
    }

    @Test
    void leavingOutAnyKindOfSyncIsNoticed() {
        int seed = 0;
        for (String ignored : List.of(".segment", "/", "synced")) {
            int attempt = seed++;
            assertThatThrownBy(() -> run(attempt, ignored)).as(ignored).hasMessageContaining("after power cut");
        }
    }

    private void run(int seed, String ignoredSyncs) throws IOException {
        random = new Random(seed);
        promised = 0;
        Path running = Files.createDirectories(root.resolve("running-" + seed));
        SimulatedDisk disk = new SimulatedDisk(running);
        disk.ignoredSyncs = ignoredSyncs;
        AtomicBoolean dead = new AtomicBoolean();
        disk.beforeStep = () -> {
            if (!dead.get()) {
                cut(disk, true);
            }
            if (dead.get() || random.nextInt(60) == 0) {
                dead.set(true);
                throw new Killed();
            }
        };
        while (promised < MESSAGES) {
            dead.set(false);
            try {
                recordSome(disk, running);
            } catch (Killed e) {
                // The page cache stays, and the next recorder starts on it.
            } catch (IOException e) {
                assertThat(e).hasMessage("Input/output error");
            }
        }
    }

    private void recordSome(SimulatedDisk disk, Path running) throws IOException {
        Segments segments = new Segments(new Layout(running));
        try (Log log = new Log(disk, segments, SEGMENT_BYTES)) {
            Retention retention = new Retention(disk, segments, log, KEEP_BYTES, Long.MAX_VALUE);
            BlockBuilder blocks = begin(log);
            while (promised < MESSAGES) {
                append(blocks, 1 + random.nextInt(3));
                switch (random.nextInt(12)) {
                    case 0 -> disk.failNextSync = random.nextInt(3) == 0;
                    case 1 -> log.syncMark(0);
                    case 2, 3, 4 -> retention.enforce(0);
                    case 5, 6, 7, 8 -> log.sync();
                    default -> {}
                }
                promised = Math.max(promised, log.syncedPosition());
            }
        }
    }

    private BlockBuilder begin(Log log) throws IOException {
        log.begin(source, topic.id(), new Place(1, log.last().end));
        return new BlockBuilder(log, new WallClock());
    }

    private void append(BlockBuilder blocks, int count) throws IOException {
        try (Subscription subscription =
                topic.subscribe(SubscriptionOptions.lossy().from(blocks.end()))) {
            subscription.poll(
                    message -> {
                        try {
                            blocks.add(message);
                        } catch (IOException e) {
                            throw new AssertionError("a block is never full here", e);
                        }
                    },
                    count);
        }
        blocks.flush();
    }

    /** Checks a state that a power cut could leave: as it is, and after a recorder has gone on from it. */
    private void cut(SimulatedDisk disk, boolean first) {
        cuts++;
        Path left = root.resolve(first ? "left" : "left-again");
        try {
            disk.image(left, random);
            if (promised > 0) {
                assertSound(left, promised);
            }
            SimulatedDisk next = new SimulatedDisk(left);
            if (first && random.nextInt(25) == 0) {
                next.beforeStep = () -> cut(next, false);
            }
            long end;
            try (Log log = new Log(next, new Segments(new Layout(left)), SEGMENT_BYTES)) {
                assertThat(log.last().end).isGreaterThanOrEqualTo(promised);
                append(begin(log), 2);
                end = log.last().end;
            }
            assertSound(left, end);
        } catch (IOException | AssertionError | SlipringException e) {
            throw new AssertionError("after power cut " + cuts + ": " + e.getMessage(), e);
        }
    }

    private void assertSound(Path left, long end) {
        directory = left;
        List<Integer> read = replay(ALL);
        assertThat(gaps).isEmpty();
        if (read.isEmpty()) {
            // Kills leave empty segments, which can push all others out.
            assertThat(Recording.open(left).info().spans().get(0).from()).isGreaterThanOrEqualTo(end);
        } else {
            int last = read.get(read.size() - 1);
            assertThat(read).isEqualTo(numbers(read.get(0), last + 1));
            assertThat(last + 1L).isGreaterThanOrEqualTo(end);
        }
    }
}
