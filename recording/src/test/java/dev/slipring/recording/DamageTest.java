package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicOptions;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.testing.Await;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class DamageTest extends Fixture {
    /** Three segments, of two blocks each at least. */
    private void recordSmall() throws Exception {
        createTopic(SMALL);
        for (int segment = 0; segment < 3; segment++) {
            try (Recorder recorder = record()) {
                publishAndSync(5, 20);
                publishAndSync(5, 20);
            }
        }
    }

    private void assertSkipsOnlyWhatItReports() {
        List<Integer> read = replay(ALL.skipDamaged());
        List<Integer> expected = new ArrayList<>(numbers(0, published));
        for (Gap gap : gaps) {
            expected.removeIf(number -> number >= gap.from() && number < gap.to());
        }
        assertThat(read).isEqualTo(expected);
    }

    @Test
    void aFlippedBitAnywhereIsReportedAndCostsAtMostItsBlock() throws Exception {
        recordSmall();
        for (int segment = 1; segment <= 3; segment++) {
            Path file = layout.segment(segment);
            for (long offset = 0; offset < Files.size(file); offset += offset < Description.BOTH_BYTES ? 37 : 3) {
                flipBit(file, offset, (int) offset % 8);
                assertThat(damage()).singleElement().asString().contains(file.toString(), "offset", "position");
                assertSkipsOnlyWhatItReports();
                assertThat(gaps.get(0).to() - gaps.get(0).from()).isLessThanOrEqualTo(5);
                flipBit(file, offset, (int) offset % 8);
            }
        }
    }

    @Test
    void aFlippedBitInAFloodCostsAtMost256KiB() throws Exception {
        createTopic(TopicOptions.defaults());
        publish(4000, 1016);
        record().close();
        flipBit(layout.segment(1), 2_000_000, 0);
        assertThat(replay(ALL.skipDamaged())).hasSizeBetween(4000 - 256, 3999);
    }

    @Test
    void damageIsFoundAlsoWhereASecondThreadReadsAhead() throws Exception {
        createTopic(TopicOptions.defaults().arenaBytes(32 << 20));
        while (published < 12_000) {
            publish(500, published % 3000);
            publishBatch(20, 900);
        }
        record().close();
        assertThat(replay(ALL)).isEqualTo(numbers(0, published));
        for (long offset = 3_000_000; offset < Files.size(layout.segment(1)); offset += 2_345_678) {
            flipBit(layout.segment(1), offset, 0);
            assertThat(replay(ALL.skipDamaged())).isSorted().hasSizeLessThan(published);
            assertThat(damage()).hasSize(1);
            flipBit(layout.segment(1), offset, 0);
        }
    }

    @Test
    void aReplayStopsBeforeDamageAndStaysThere() throws Exception {
        recordSmall();
        flipBit(layout.segment(2), Description.BOTH_BYTES + Header.BYTES + 40, 1);
        List<Integer> seen = new ArrayList<>();
        try (Replay replay = open(ALL.named("a"))) {
            assertThat(replay.poll(into(seen), 100)).isEqualTo(10);
            for (int again = 0; again < 2; again++) {
                assertFails(Reason.DAMAGED, "offset 2048: position", () -> replay.poll(into(seen), 100));
            }
        }
        assertFails(Reason.DAMAGED, "offset 2048", () -> replay(ALL.named("a")));
        assertThat(replay(ALL.until(10))).hasSize(10);
        assertThat(replay(ALL.from(15))).hasSize(15);
    }

    @Test
    void aTornTailIsCutOffButSyncedDamageIsKept() throws Exception {
        recordSmall();
        Path last = layout.segment(3);
        flipBit(last, Files.size(last) - 9, 0);
        byte[] damaged = Files.readAllBytes(last);
        Files.write(last, payload(1, 777), StandardOpenOption.APPEND);
        assertThat(damage()).hasSize(1);
        recordSegment(5, 20);
        assertThat(last).hasBinaryContent(damaged);
        assertThat(damage()).hasSize(1);
        assertSkipsOnlyWhatItReports();
    }

    @Test
    void aMissingSegmentIsReportedWhereverItWas() throws Exception {
        recordSmall();
        for (int segment = 1; segment <= 3; segment++) {
            Path away = Files.move(layout.segment(segment), root.resolve("away"));
            assertThat(damage()).singleElement().asString().contains(layout.segment(segment) + " is missing");
            assertSkipsOnlyWhatItReports();
            assertThat(gaps.get(0).to() - gaps.get(0).from()).isEqualTo(10);
            Files.move(away, layout.segment(segment));
        }
        Files.delete(layout.segment(3));
        recordSegment(5, 20);
        assertThat(replay(ALL.skipDamaged())).containsSequence(19, 30).hasSize(25);
    }

    @Test
    void aSegmentCutAtAnyLengthIsReported() throws Exception {
        recordSmall();
        for (int segment = 2; segment <= 3; segment++) {
            byte[] whole = Files.readAllBytes(layout.segment(segment));
            for (int length = 0; length < whole.length; length += length < Description.BOTH_BYTES ? 256 : 8) {
                Files.write(layout.segment(segment), Arrays.copyOf(whole, length));
                assertThat(damage()).singleElement().asString().contains(layout.segment(segment) + " is cut short");
                assertSkipsOnlyWhatItReports();
            }
            Files.write(layout.segment(segment), whole);
        }
    }

    @Test
    void aSegmentInAnothersPlaceIsNotReplayed() throws Exception {
        recordSmall();
        Files.copy(layout.segment(1), layout.segment(2), StandardCopyOption.REPLACE_EXISTING);
        assertThat(replay(ALL.skipDamaged())).containsSequence(9, 20).hasSize(20);
    }

    @Test
    void withoutItsMarkARecordingLosesNothing() throws Exception {
        recordSmall();
        Files.write(layout.mark(), new byte[5000]);
        assertThat(replay(ALL)).hasSize(30);
        Files.write(layout.segment(3), new byte[100], StandardOpenOption.APPEND);
        long length = Files.size(layout.segment(3));
        recordSegment(5, 20);
        assertThat(layout.segment(3)).hasSize(length);
        assertThat(replay(ALL.skipDamaged())).isEqualTo(numbers(0, 35));
    }

    @Test
    void aMissingIndexIsDoneWithoutAndThenRebuilt() throws Exception {
        createTopic(TopicOptions.defaults());
        recordSegment(2000, 1000);
        recordSegment(2000, 1000);
        byte[] first = Files.readAllBytes(layout.index(1));
        byte[] second = Files.readAllBytes(layout.index(2));
        Files.delete(layout.index(1));
        truncate(layout.index(2), 30);
        assertThat(replay(ALL.from(1500))).isEqualTo(numbers(1500, 4000));
        try (Recorder recorder = record()) {
            Await.until("the indexes", () -> layout.index(2).toFile().length() == second.length);
        }
        assertThat(layout.index(1)).isNotEmptyFile().hasBinaryContent(first);
        assertThat(layout.index(2)).hasBinaryContent(second);
    }

    @Test
    void aLaterFormatIsRefusedAndLeftAlone() throws Exception {
        recordSmall();
        byte[] bytes = Files.readAllBytes(layout.segment(3));
        bytes[4] = 2;
        FuzzTest.mendChecksums(bytes, 0);
        Files.write(layout.segment(3), bytes);
        assertFails(Reason.NEWER_FORMAT, "Upgrade", () -> replay(ALL.skipDamaged()));
        assertFails(Reason.NEWER_FORMAT, "Upgrade", this::record);
        assertThat(layout.segment(3)).hasBinaryContent(bytes);
    }
}
