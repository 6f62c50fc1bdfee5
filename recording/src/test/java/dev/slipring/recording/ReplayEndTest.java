package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.testing.Await;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A replay never ends short of its end in silence. */
class ReplayEndTest extends Fixture {
    @Test
    void anEndInTimeWaitsForWhatTheRecorderHasNotYetWritten() throws Exception {
        createTopic(SMALL);
        FaultyDisk disk = new FaultyDisk();
        try (Recorder recorder = recordOn(disk, RecorderOptions.defaults())) {
            disk.full = true;
            publish(1, 10);
            Await.until("the disk to be full", () -> recorder.status().diskFull());
            try (Replay replay = open(ALL.follow(slipring).until(Instant.now().plusMillis(50)))) {
                assertThat(replay.poll(message -> {}, 1, Duration.ofMillis(2300)))
                        .isZero();
                disk.full = false;
                assertThat(drain(replay)).containsExactly(0);
            }
        }
    }

    @Test
    void anEndInPositionThatTheTopicNeverReachedIsReported() throws Exception {
        createTopic(SMALL);
        recordSegment(3, 10);
        try (Replay replay = open(ALL.follow(slipring).until(10).onGap(gaps::add))) {
            deleteTopic();
            createTopic(SMALL);
            recordSegment(3, 10);
            assertThat(drain(replay)).isEqualTo(numbers(0, 3));
        }
        assertThat(causes()).containsExactly(Gap.Cause.RESTARTED);
    }

    @Test
    void verifySaysWhereATopicEndedEvenIfItsEndIsDamaged() throws Exception {
        createTopic(SMALL);
        recordSegment(3, 10);
        deleteTopic();
        createTopic(SMALL);
        recordSegment(1, 10);
        flipBit(layout.segment(1), Files.size(layout.segment(1)) - 1, 0);

        Recording.open(directory).verify(gaps::add);
        assertThat(causes()).containsExactly(Gap.Cause.DAMAGED, Gap.Cause.RESTARTED);
        assertThat(gaps.get(1).from()).isEqualTo(3);
    }

    /** As in a backup, whose mark is copied first. */
    @Test
    void segmentsBeyondAnOldMarkAndAMissingSegmentAreKept() throws Exception {
        createTopic(SMALL);
        recordSegment(2, 10);
        Path oldMark = Files.copy(layout.mark(), root.resolve("mark"));
        recordSegment(2, 10);
        recordSegment(2, 10);
        Files.copy(oldMark, layout.mark(), StandardCopyOption.REPLACE_EXISTING);
        Files.delete(layout.segment(2));
        byte[] third = Files.readAllBytes(layout.segment(3));

        List<Gap> before = damage();
        recordSegment(1, 10);
        recordSegment(1, 10);

        assertThat(layout.segment(3)).hasBinaryContent(third);
        assertThat(before).singleElement().asString().contains("0000000002.segment is missing");
        assertThat(replay(ALL.skipDamaged())).containsExactly(0, 1, 4, 5, 6, 7);
        assertThat(causes()).containsExactly(Gap.Cause.DAMAGED);
    }
}
