package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.RetainedMessage;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.WaitSet;
import dev.slipring.testing.Await;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class ReplayTest extends Fixture {
    private static final RecorderOptions ONE_MIB = RecorderOptions.defaults().keepBytes(1 << 20);

    @Test
    void startsAndEndsAtAnyPositionOrTime() throws Exception {
        createTopic(TopicOptions.defaults());
        for (int segment = 0; segment < 5; segment++) {
            recordSegment(600, 1000);
        }
        Instant after = Instant.now();
        List<Long> times = new ArrayList<>();
        List<Long> positions = new ArrayList<>();
        try (Replay replay = open(ALL)) {
            replay.poll(
                    m -> {
                        times.add(replay.timeNanos());
                        positions.add(m.position());
                    },
                    Integer.MAX_VALUE);
        }
        assertThat(times).hasSize(3000).isSorted();
        assertThat(Instant.EPOCH.plusNanos(times.get(0))).isBetween(after.minus(Await.PATIENCE), after);
        for (int from : new int[] {0, 1, 299, 599, 600, 601, 1500, 2399, 2900}) {
            int to = from + 99;
            assertThat(replay(ALL.from(positions.get(from)).until(positions.get(to))))
                    .isEqualTo(numbers(from, to));
            ReplayOptions byTime =
                    ALL.from(Instant.EPOCH.plusNanos(times.get(from))).until(Instant.EPOCH.plusNanos(times.get(to)));
            assertThat(replay(byTime)).isEqualTo(numbers(times.indexOf(times.get(from)), times.indexOf(times.get(to))));
            assertThat(gaps).isEmpty();
        }
        assertThat(replay(ALL.from(Instant.MAX))).isEmpty();
        assertThat(replay(ALL.from(Instant.MIN).tags(5, 2999))).containsExactly(5, 2999);
        assertFails(Reason.POSITION_NOT_KEPT, "has not reached", () -> open(ALL.from(1_000_000)));
    }

    @Test
    void aMessageWhoseHandlerThrowsIsDeliveredAgain() throws Exception {
        createTopic(SMALL);
        recordSegment(3, 10);
        try (Replay replay = open(ALL)) {
            assertThatThrownBy(() -> replay.poll(m -> Objects.checkIndex(m.tag(), 1), 10))
                    .isInstanceOf(IndexOutOfBoundsException.class);
            assertThat(drain(replay)).containsExactly(1, 2);
        }
    }

    @Test
    void anInterruptDoesNotBreakAPollThatDoesNotWait() throws Exception {
        createTopic(SMALL);
        recordSegment(3, 10);
        try (Replay replay = open(ALL)) {
            Thread.currentThread().interrupt();
            assertThat(drain(replay)).hasSize(3);
            assertThat(Thread.interrupted()).isTrue();
        }
    }

    @Test
    void aFollowerGoesBackToDiskWhenOverrunAndJoinsAgain() throws Exception {
        createTopic(SMALL);
        List<Integer> seen = new ArrayList<>();
        try (Recorder recorder = record();
                Replay replay = open(ALL.follow(slipring))) {
            for (int round = 0; round < 5; round++) {
                pollUntilLive(replay, seen);
                publishBatch(5, 100);
                pollUntil(replay, seen, published - 2);
                // Several laps, which it must not hold back.
                publish(300, round * 30);
                pollUntil(replay, seen, published);
            }
            pollUntilLive(replay, seen);
        }
        assertThat(seen).isEqualTo(numbers(0, published));
    }

    @Test
    void aFollowerUnderLoadMissesNothing() throws Exception {
        createTopic(SMALL.cells(1024).arenaBytes(1 << 20));
        List<Integer> seen = new ArrayList<>();
        try (Recorder recorder = record();
                Replay replay = open(ALL.follow(slipring))) {
            CompletableFuture<Void> flood = CompletableFuture.runAsync(() -> {
                try {
                    while (published < 40_000) {
                        publish(7, published % 200);
                        publishBatch(3, 20);
                    }
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            });
            Random random = new Random(1);
            while (seen.size() < 40_000) {
                assertThat(replay.poll(into(seen), 1 + random.nextInt(100), Await.PATIENCE))
                        .isPositive();
                if (random.nextInt(40) == 0) {
                    Thread.sleep(10);
                }
            }
            flood.join();
        }
        assertThat(seen).isEqualTo(numbers(0, 40_000));
    }

    @Test
    void aFollowerGoesOnAcrossANewTopic() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        List<Integer> seen = new ArrayList<>();
        try (Replay replay = open(ALL.follow(slipring).onGap(gaps::add))) {
            pollUntilLive(replay, seen);
            publish(5, 10);
            pollUntil(replay, seen, 15);
            deleteTopic();
            createTopic(SMALL);
            recordSegment(30, 10);
            while (seen.size() < 45) {
                assertThat(replay.poll(into(seen), 100, Await.PATIENCE)).isPositive();
            }
            pollUntilLive(replay, seen);
            assertThat(replay.topicId()).isEqualTo(topic.id());
        }
        assertThat(seen).isEqualTo(numbers(0, 45));
        assertThat(causes()).containsExactly(Gap.Cause.RESTARTED);
    }

    @Test
    void aFollowerThatWasAheadOfTheRecorderNoticesARestoredTopic() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        Path copy = Files.copy(store.topicPath(TOPIC), root.resolve("copy"));
        List<Integer> seen = new ArrayList<>();
        try (Replay replay = open(ALL.follow(slipring).onGap(gaps::add))) {
            pollUntilLive(replay, seen);
            publish(5, 10);
            pollUntil(replay, seen, 15);
            topic.close();
            Files.move(copy, store.topicPath(TOPIC), StandardCopyOption.REPLACE_EXISTING);
            attach();
            recordSegment(2, 10);
            recordSegment(8, 10);
            pollUntil(replay, seen, 25);
        }
        assertThat(seen).isEqualTo(numbers(0, 25));
        assertThat(causes()).containsExactly(Gap.Cause.RESTARTED);
    }

    @Test
    void aFollowerEndsAtItsPositionOrTime() throws Exception {
        createTopic(SMALL);
        try (Recorder recorder = record();
                Replay byPosition = open(ALL.follow(slipring).until(3));
                Replay byTime = open(ALL.follow(slipring).until(Instant.now().minusSeconds(10)))) {
            pollUntilLive(byPosition, new ArrayList<>());
            assertThat(byTime.poll(m -> {}, 1, Await.PATIENCE)).isZero();
            assertThat(byTime.isFinished()).isTrue();
            publish(10, 10);
            assertThat(drain(byPosition)).containsExactly(0, 1, 2);
        }
    }

    @Test
    void aWaitSetWakesForAReplayOnDiskAndLive() throws Exception {
        createTopic(SMALL);
        recordSegment(3, 10);
        List<Integer> seen = new ArrayList<>();
        try (Replay replay = open(ALL.follow(slipring));
                WaitSet set = WaitSet.of(replay)) {
            assertThat(set.await(Await.PATIENCE)).isTrue();
            pollUntilLive(replay, seen);
            assertThat(set.await(Duration.ofMillis(5))).isFalse();
            publish(1, 10);
            assertThat(set.await(Await.PATIENCE)).isTrue();
            assertThat(replay.poll(into(seen), 10)).isOne();
        }
    }

    @Test
    void closingWakesAFollowerAndLeavesRetainedMessagesReadable() throws Exception {
        createTopic(SMALL);
        recordSegment(1, 100);
        List<RetainedMessage> kept = new ArrayList<>();
        Replay replay = open(ALL.follow(slipring));
        replay.poll(m -> kept.add(m.retain()), 1);
        pollUntilLive(replay, new ArrayList<>());
        publish(1, 100);
        replay.poll(m -> kept.add(m.retain()), 1);
        CompletableFuture.runAsync(replay::close, CompletableFuture.delayedExecutor(50, TimeUnit.MILLISECONDS));
        assertThatThrownBy(() -> replay.poll(m -> {}, 1, Await.PATIENCE)).isInstanceOf(IllegalStateException.class);
        for (int number = 0; number < 2; number++) {
            assertThat(kept.get(number).payload().compareTo(new UnsafeBuffer(payload(number, 100))))
                    .isZero();
        }
    }

    @Test
    void aNameKeepsItsPlaceEvenWithinABatchAndAcrossAReboot() throws Exception {
        createTopic(SMALL);
        try (Recorder recorder = record()) {
            publishBatch(5, 10);
        }
        try (Replay replay = open(ALL.named("a"))) {
            assertFails(Reason.IN_USE, "'a'", () -> open(ALL.named("a")));
            replay.poll(m -> {}, 2);
        }
        deleteTopic();
        createTopic(SMALL);
        recordSegment(3, 10);
        assertThat(replay(ALL.named("a").from(0))).isEqualTo(numbers(2, 8));
        assertThat(replay(ALL.named("a"))).isEmpty();
        assertThat(replay(ALL.named("b"))).hasSize(8);
    }

    @Test
    void aManualNameMovesOnlyWhenItAcknowledges() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        try (Replay replay = open(ALL.named("a").manualAcknowledge())) {
            replay.poll(m -> {}, 3);
            replay.acknowledge();
            replay.poll(m -> {}, 4);
            replay.acknowledge(5);
            replay.acknowledge(1);
        }
        assertThat(replay(ALL.named("a"))).isEqualTo(numbers(5, 10));
    }

    @Test
    void aPlaceIsNeverAheadOfWhatIsSynced() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        publish(5, 10);
        try (Replay replay = open(ALL.named("a").follow(slipring))) {
            pollUntil(replay, new ArrayList<>(), 15);
        }
        record().close();
        assertThat(replay(ALL.named("a"))).isEqualTo(numbers(10, 15));
    }

    @Test
    void whatRetentionTookIsReportedToEveryKindOfReader() throws Exception {
        createTopic(TopicOptions.defaults());
        Instant start = Instant.now().minusSeconds(1);
        recordSegment(600, 1000);
        open(ALL.named("idle")).close();
        try (Replay slow = open(ALL.onGap(gaps::add))) {
            slow.poll(m -> {}, 1);
            try (Recorder recorder = record(ONE_MIB)) {
                publish(3000, 1000);
            }
            int read = 1 + drain(slow).size();
            assertThat(causes()).containsExactly(Gap.Cause.EXPIRED);
            assertThat(gaps.get(0).from()).isEqualTo(read);
        }
        int oldest = replay(ALL).get(0);
        try (Replay named = open(ALL.named("idle"))) {
            assertFails(Reason.POSITION_NOT_KEPT, "retention has deleted positions 0 to", () -> named.poll(m -> {}, 1));
            assertThat(drain(named)).isEqualTo(numbers(oldest, published));
        }
        assertThat(replay(ALL.from(start))).startsWith(oldest);
        assertThat(causes()).containsExactly(Gap.Cause.EXPIRED);
    }
}
