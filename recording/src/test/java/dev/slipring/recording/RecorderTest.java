package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RecorderTest extends Fixture {
    private static final RecorderOptions LOSSLESS = RecorderOptions.defaults();

    private static String describe(Message m) {
        return m.position() + ":" + m.batchIndex() + "/" + m.batchSize() + " tag " + m.tag() + " of " + m.length();
    }

    @Test
    void recordsEveryMessageTagBatchAndPosition() throws Exception {
        createTopic(TopicOptions.defaults().arenaBytes(32 << 20));
        List<String> live = new ArrayList<>();
        try (Subscription subscription = topic.subscribe();
                Recorder recorder = record()) {
            for (int length : new int[] {0, 1, 8, 47, 49, 1000, 100_000, 262_144, 1 << 20}) {
                publish(3, length);
                publishBatch(3, length);
                publishBatch(2000, length % 300);
                subscription.poll(m -> live.add(describe(m)), Integer.MAX_VALUE);
            }
        }
        List<String> replayed = new ArrayList<>();
        try (Replay replay = open(ALL)) {
            while (!replay.isFinished()) {
                replay.poll(m -> replayed.add(describe(m)), 7);
            }
        }
        assertThat(replayed).hasSize(published).isEqualTo(live);
        assertThat(replay(ALL)).isEqualTo(numbers(0, published));
        assertThat(Recording.open(directory).info().messages()).isEqualTo(published);
    }

    @Test
    void goesOnWithWhatWasPublishedWhileItWasStopped() throws Exception {
        createTopic(SMALL);
        recordSegment(200, 10);
        publish(40, 10);
        recordSegment(200, 10);
        assertThat(replay(ALL)).isEqualTo(numbers(0, 440));
        assertThat(gaps).isEmpty();
    }

    @Test
    void aDirectoryHasOneRecorderAndOneTopic() {
        try (Recorder recorder = record()) {
            assertFails(Reason.IN_USE, "another recorder", this::record);
        }
        assertFails(Reason.ALREADY_EXISTS, "'ticks'", () -> Recorder.start(slipring, "other", directory));
        record().close();
    }

    @Test
    void filesArePrivate() throws Exception {
        record().close();
        open(ALL.named("reader")).close();
        try (Stream<Path> files = Files.walk(directory)) {
            for (Path file : files.toList()) {
                assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                        .endsWith("------");
            }
        }
    }

    @Test
    void createsTheTopicAgainAsItWasAfterAReboot() throws Exception {
        TopicOptions options = SMALL.cellSize(256)
                .maxPublishers(3)
                .maxSubscriptions(5)
                .maxRetained(7)
                .lastValues(10, 24);
        assertThat(TopicOptions.class.getDeclaredMethods())
                .as("a description must keep every option, and this test must set it")
                .filteredOn(method -> Modifier.isPublic(method.getModifiers()) && method.getParameterCount() == 0)
                .filteredOn(method -> method.getReturnType().isPrimitive())
                .allSatisfy(getter ->
                        assertThat(getter.invoke(options)).isNotEqualTo(getter.invoke(TopicOptions.defaults())));
        String group = Files.getAttribute(root, "unix:gid").toString();
        store.create(TOPIC, options, Sharing.withGroup(group));
        attach();
        long oldId = topic.id();
        recordSegment(10, 10);
        deleteTopic();
        Files.delete(store.path());
        try (Recorder recorder = record()) {
            attach();
            publish(5, 10);
        }
        assertThat(topic.options()).isEqualTo(options);
        assertThat(Files.getPosixFilePermissions(store.topicPath(TOPIC))).contains(PosixFilePermission.GROUP_WRITE);
        assertThat(replay(ALL)).isEqualTo(numbers(0, 15));
        assertThat(causes()).containsExactly(Gap.Cause.RESTARTED);
        assertThat(replay(ALL.from(2))).isEqualTo(numbers(12, 15));
        assertThat(replay(ALL.topicId(oldId).from(2).until(7))).isEqualTo(numbers(2, 7));
        assertThat(Recording.open(directory).info().spans())
                .extracting(RecordingInfo.Span::to)
                .containsExactly(10L, 5L);
    }

    @Test
    void recordsAGapWhereMessagesPassedBeforeItCameBack() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        deleteTopic();
        createTopic(SMALL);
        publish(200, 10);
        int lost = (int) topic.earliestPosition();
        record().close();
        assertThat(replay(ALL)).containsSequence(9, 10 + lost).hasSize(210 - lost);
        assertThat(causes()).containsExactly(Gap.Cause.RESTARTED, Gap.Cause.UNRECORDED);
        assertThat(List.of(gaps.get(1).from(), gaps.get(1).to())).containsExactly(0L, (long) lost);
        assertFails(
                Reason.POSITION_NOT_KEPT,
                "not known to be on disk",
                () -> Recorder.awaitSynced(topic, 0, Await.PATIENCE));
    }

    @Test
    void recordsAGapIfItsSubscriptionWasDeleted() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        topic.deleteSubscription(Recorder.statusOf(topic).get(0).name());
        publish(200, 10);
        record().close();
        assertThat(replay(ALL)).hasSize((int) (210 - gaps.get(0).to() + 10));
        assertThat(gaps.get(0).from()).isEqualTo(10);
        assertThat(Recording.open(directory).info().gaps()).isEqualTo(1);
    }

    @Test
    void goesOnWithATopicThatIsReplacedUnderIt() throws Exception {
        createTopic(SMALL);
        try (Recorder recorder = record()) {
            publishAndSync(10, 10);
            deleteTopic();
            createTopic(SMALL.cells(128));
            publish(10, 10);
            Await.until("the recorder to come", () -> !Recorder.statusOf(topic).isEmpty());
        }
        assertThat(replay(ALL)).isEqualTo(numbers(0, 20));
        assertThat(causes()).containsExactly(Gap.Cause.RESTARTED);
    }

    private void restore(Path copy) throws IOException {
        topic.close();
        Files.move(copy, store.topicPath(TOPIC), StandardCopyOption.REPLACE_EXISTING);
        attach();
    }

    private Path copyTopic() throws IOException {
        return Files.copy(store.topicPath(TOPIC), root.resolve("copy"));
    }

    @Test
    void aCopyOfTheTopicAtTheSamePositionIsNoBreak() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        publish(5, 10);
        restore(copyTopic());
        recordSegment(10, 10);
        assertThat(replay(ALL)).isEqualTo(numbers(0, 25));
        assertThat(gaps).isEmpty();
    }

    @Test
    void aTopicThatIsResizedAfterAnUnacknowledgedWriteIsNoBreak() throws Exception {
        createTopic(SMALL);
        FaultyDisk disk = new FaultyDisk();
        Recorder failing = recordOn(disk, LOSSLESS);
        publishAndSync(10, 100);
        disk.failNextSync = true;
        publish(10, 100);
        assertThatThrownBy(failing::await).isInstanceOf(SlipringException.class);
        topic.close();
        store.rebuild(TOPIC, old -> old.cells(256).cellSize(128));
        attach();
        try (Recorder recorder = record()) {
            publishAndSync(10, 100);
        }
        assertThat(replay(ALL)).isEqualTo(numbers(0, 30));
        assertThat(gaps).isEmpty();
    }

    @Test
    void aRestoredTopicIsNoticedEvenAfterItHasPassedTheRecordedEnd() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        Path copy = copyTopic();
        recordSegment(10, 10);
        restore(copy);
        publish(15, 10);
        record().close();
        assertThat(replay(ALL)).isEqualTo(numbers(0, 35));
        assertThat(gaps).singleElement().asString().contains("replaced by a copy", "from position 20 to 10");
    }

    @Test
    void aRecordingRestoredFromABackupTakesWhatTheTopicStillKeeps() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        byte[] mark = Files.readAllBytes(layout.mark());
        recordSegment(10, 10);
        Files.delete(layout.segment(2));
        Files.write(layout.mark(), mark);
        recordSegment(10, 10);
        assertThat(replay(ALL)).isEqualTo(numbers(0, 30));
        assertThat(gaps).isEmpty();
    }

    @Test
    void aPositionCountsAsSyncedOnlyAfterTheSync() throws Exception {
        createTopic(SMALL);
        assertFails(Reason.NOT_FOUND, "no lossless recorder", () -> Recorder.awaitSynced(topic, 0, Await.PATIENCE));
        FaultyDisk disk = new FaultyDisk();
        try (Recorder recorder = recordOn(disk, LOSSLESS)) {
            disk.stallSyncs = true;
            long position = publish(1, 10);
            Await.until("the write", () -> replay(ALL).size() == 1);
            assertFails(
                    Reason.TIMED_OUT,
                    "synced up to 0",
                    () -> Recorder.awaitSynced(topic, position, Duration.ofMillis(20)));
            assertThat(recorder.status().lag()).isEqualTo(1);
            disk.stallSyncs = false;
            Recorder.awaitSynced(topic, position, Await.PATIENCE);
            assertThat(Recorder.statusOf(topic).get(0).syncedPosition()).isEqualTo(1);
        }
        assertThat(Recorder.statusOf(topic).get(0).running()).isFalse();
    }

    @Test
    void aFailedSyncEndsItAndAcknowledgesNothing() throws Exception {
        createTopic(SMALL);
        FaultyDisk disk = new FaultyDisk();
        Recorder recorder = recordOn(disk, LOSSLESS);
        disk.failNextSync = true;
        publish(5, 10);
        assertFails(Reason.IO, "Input/output error", recorder::await);
        assertThat(disk.syncsAfterFailure).hasValue(0);
        assertThat(Recorder.statusOf(topic).get(0).syncedPosition()).isZero();
        recordSegment(5, 10);
        assertThat(replay(ALL)).isEqualTo(numbers(0, 10));
    }

    @Test
    void endsWhenItsSegmentIsDeleted() throws Exception {
        Recorder recorder = record();
        Files.delete(layout.segment(1));
        assertFails(Reason.IO, "deleted or replaced while in use", recorder::await);
    }

    @Test
    void aFullDiskHoldsPublishersBackUntilThereIsRoom() throws Exception {
        createTopic(SMALL);
        FaultyDisk disk = new FaultyDisk();
        try (Recorder recorder = recordOn(disk, LOSSLESS)) {
            disk.full = true;
            while (publisher.tryPublish(published, payload(published, 10)) != Publisher.BACK_PRESSURED) {
                published++;
            }
            Await.until("the report", () -> Recorder.statusOf(topic).get(0).diskFull());
            assertFails(Reason.TIMED_OUT, "disk is full", () -> Recorder.awaitSynced(topic, 0, Duration.ZERO));
            disk.full = false;
            publishAndSync(100, 10);
            assertThat(recorder.status().diskFull()).isFalse();
        }
        assertThat(replay(ALL)).isEqualTo(numbers(0, published));
    }

    @Test
    void startsAndStopsOnAFullDisk() throws Exception {
        createTopic(SMALL);
        recordSegment(10, 10);
        publish(10, 10);
        FaultyDisk disk = new FaultyDisk();
        disk.full = true;
        try (Recorder recorder = recordOn(disk, LOSSLESS)) {
            assertThat(recorder.status().diskFull()).isTrue();
        }
        record().close();
        assertThat(replay(ALL)).isEqualTo(numbers(0, 20));
    }

    @Test
    void aLossyRecorderHoldsNobodyBackAndAccountsForEveryPosition() throws Exception {
        createTopic(SMALL);
        record().close();
        FaultyDisk disk = new FaultyDisk();
        try (Recorder recorder = recordOn(disk, LOSSLESS.lossy())) {
            disk.full = true;
            publish(1, 10);
            Await.until("the report", () -> recorder.status().diskFull());
            for (; published < 100_000; published++) {
                assertThat(publisher.tryPublish(published, payload(published, 10)))
                        .isNotNegative();
            }
            disk.full = false;
            Await.until("room", () -> !recorder.status().diskFull());
        }
        List<Integer> recorded = replay(ALL);
        assertThat(recorded).isSorted().doesNotHaveDuplicates().endsWith(published - 1);
        assertThat(causes()).containsOnly(Gap.Cause.UNRECORDED);
        assertThat(recorded.size()
                        + gaps.stream().mapToLong(gap -> gap.to() - gap.from()).sum())
                .isEqualTo(published);
    }

    @Test
    void retentionKeepsTheNewestAndFreesSpaceThatAReaderHasOpen() throws Exception {
        createTopic(TopicOptions.defaults());
        try (Recorder recorder = record(LOSSLESS.keepBytes(1 << 20))) {
            publishAndSync(10, 1000);
            Path backup = Files.createLink(root.resolve("backup"), layout.segment(1));
            publishAndSync(500, 1000);
            try (FileChannel reader = FileChannel.open(layout.segment(2))) {
                publishAndSync(4000, 1000);
                recorder.close();
                assertThat(reader.size()).isZero();
            }
            assertThat(Files.size(backup)).isGreaterThan(10_000);
        }
        assertThat(Recording.open(directory).info().bytes()).isBetween(1L << 19, 1L << 20);
        List<Integer> kept = replay(ALL);
        assertThat(kept).isEqualTo(numbers(published - kept.size(), published));
        assertThat(gaps).isEmpty();
        assertThat(damage()).isEmpty();
    }

    @Test
    void retentionByAgeReachesTheLastMessagesOfAQuietTopic() throws Exception {
        createTopic(SMALL);
        try (Recorder recorder = record(LOSSLESS.keepAge(Duration.ofSeconds(1)))) {
            long start = System.nanoTime();
            publishAndSync(10, 10);
            Await.until("retention", () -> replay(ALL).isEmpty());
            assertThat(System.nanoTime() - start).isGreaterThan(900_000_000);
        }
        recordSegment(5, 10);
        assertThat(replay(ALL.from(0))).isEqualTo(numbers(10, 15));
        assertThat(gaps).singleElement().hasToString("retention has deleted positions 0 to 9");
    }
}
