package dev.slipring.cli.command.recording;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.recording.Recorder;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecordingCommandsTest {
    @TempDir
    Path root;

    private Path topics;
    private Path directory;
    private Slipring slipring;

    @BeforeEach
    void connect() {
        topics = root.resolve("topics");
        directory = root.resolve("my ticks");
        slipring = Slipring.connect(topics);
    }

    @AfterEach
    void disconnect() {
        slipring.close();
    }

    private Run replay(Object... options) {
        return Run.in(
                topics,
                Stream.concat(Stream.of("replay", directory), Stream.of(options))
                        .toArray());
    }

    private Run startRecorder() {
        return Run.in(topics, "record", "ticks", "--to", directory, "--keep-size", "1g", "--keep-age", "7d")
                .awaitErr("recording topic");
    }

    /** Records lines in a segment of their own. */
    private void record(String lines) {
        try (Run recorder = startRecorder()) {
            Run.in(topics, "publish", "ticks").input(lines).succeeds();
            assertThat(recorder.interrupt().succeeds().err()).contains("subscription delete ticks recorder.");
        }
    }

    @Test
    void replaysWhatWasRecordedWithNoTopic() {
        record("a\nb\nc\nd\n");
        Run.in(topics, "topic", "delete", "ticks").succeeds();
        assertThat(replay().succeeds().lines()).containsExactly("a", "b", "c", "d");
        assertThat(replay("--from", 1, "--until", 3).succeeds().lines()).containsExactly("b", "c");
        assertThat(replay("--from", "10m", "--count", 1).succeeds().lines()).containsExactly("a");
        assertThat(replay("--tag", 7).succeeds().lines()).isEmpty();
        assertThat(slipring.topics()).isEmpty();
    }

    @Test
    void jsonHasTheTimeWhichFromAndPublishBothTake() {
        record("a\n");
        record("b\n");
        List<String> lines = replay("--format", "jsonl").succeeds().lines();
        Matcher line = Pattern.compile("\\{\"position\":1,\"time\":\"(.{30})\",\"tag\":0,\"payload\":\"b\"}")
                .matcher(lines.get(1));
        assertThat(line.matches()).as(lines.get(1)).isTrue();
        Instant time = Instant.parse(line.group(1));
        String east = time.atOffset(ZoneOffset.ofHours(2)).toString();
        for (Object spelling : List.of(
                time,
                east,
                east.replace("+02:00", "+0200"),
                east.replace('T', ' ').replace('.', ','),
                time.atZone(ZoneId.of("Asia/Tokyo")),
                LocalDateTime.ofInstant(time, ZoneId.systemDefault()))) {
            assertThat(replay("--from", spelling).succeeds().lines()).containsExactly("b");
        }
        assertThat(replay("--from", "2001-01-01", "--until", time).succeeds().lines())
                .containsExactly("a");
        Run.in(topics, "publish", "copy", "--format", "jsonl")
                .input(lines.get(1))
                .succeeds();
    }

    @Test
    void aNameGoesOnWhereItStoppedAndFollowsTheTopic() {
        record("a\nb\nc\n");
        assertThat(replay("--name", "n", "--count", 2).succeeds().lines()).containsExactly("a", "b");
        try (Run recorder = startRecorder();
                Run follower = replay("--name", "n", "--follow").awaitOut("c")) {
            Run.in(topics, "publish", "ticks").input("d\n").succeeds();
            assertThat(follower.awaitOut("d").lines()).containsExactly("c", "d");
        }
    }

    @Test
    void damageEndsWithOneAndNamesTheFileOffsetAndPositions() throws IOException {
        record("a\n");
        record("b\n");
        record("c\n");
        assertThat(Run.of("recording", "verify", directory).succeeds().out()).contains("sound: 3 messages");
        Path segment = directory.resolve("0000000002.segment");
        byte[] bytes = Files.readAllBytes(segment);
        bytes[bytes.length - 8] ^= 1;
        Files.write(segment, bytes);
        String report = segment + " is damaged at offset 2048: position 1 cannot be read";
        assertThat(Run.of("recording", "verify", directory).exits(Exit.FAILED).out())
                .contains(report);
        Run stopped = replay().exits(Exit.FAILED);
        assertThat(stopped.lines()).containsExactly("a");
        assertThat(stopped.err()).contains(report, "--skip-damaged");
        Run skipping = replay("--skip-damaged").succeeds();
        assertThat(skipping.lines()).containsExactly("a", "c");
        assertThat(skipping.err()).contains(report);
    }

    @Test
    void infoListsEachTopicWhoseIdReplayTakes() {
        record("a\nb\n");
        String id = HexFormat.of().toHexDigits(slipring.stats("ticks").id());
        Run.in(topics, "topic", "delete", "ticks").succeeds();
        record("c\n");
        assertThat(Run.of("recording", "info", directory).succeeds().out()).contains("messages  3", id, "2 segments");
        assertThat(Run.of("recording", "info", directory, "--json").succeeds().out())
                .contains(
                        "\"messages\":3",
                        "\"syncedPosition\":1",
                        "{\"topicId\":\"" + id + "\",\"from\":0,\"until\":2}");
        Run across = replay("--topic-id", id, "--from", 1).succeeds();
        assertThat(across.lines()).containsExactly("b", "c");
        assertThat(across.err()).contains("made anew");
    }

    private List<String> contentOf(String topic) {
        List<String> messages = new ArrayList<>();
        slipring.attach(topic)
                .subscribe(SubscriptionOptions.lossy().fromEarliest())
                .poll(m -> messages.add(m.position() + "/" + m.tag()), 100);
        return messages;
    }

    @Test
    void intoKeepsTagsBatchesAndPace() throws InterruptedException {
        try (Recorder recorder = Recorder.start(slipring, "ticks", directory)) {
            Topic topic = slipring.attach("ticks");
            Publisher publisher = topic.publisher();
            long first = publisher
                    .batch()
                    .add(1, new byte[1])
                    .add(2, new byte[1])
                    .add(3, new byte[1])
                    .tryCommit();
            Recorder.awaitSynced(topic, first, Await.PATIENCE);
            Thread.sleep(300);
            publisher.tryPublish(2, new byte[100]);
            publisher.batch().add(1, new byte[1]).add(3, new byte[1]).tryCommit();
        }
        long start = System.nanoTime();
        Run paced = replay("--into", "paced", "--speed", "0.5").onTerminal().succeeds();
        assertThat(System.nanoTime() - start).isGreaterThan(590_000_000);
        assertThat(paced.err()).contains("%, 4 messages");
        assertThat(contentOf("paced")).isEqualTo(contentOf("ticks")).hasSize(6);
        replay("--into", "some", "--speed", "max", "--tag", "1,2").succeeds();
        assertThat(contentOf("some")).containsExactly("0/1", "0/2", "1/2", "2/1");
        replay("--into", "parts", "--speed", "max", "--name", "n", "--count", 1, "--tag", "1,2")
                .succeeds();
        assertThat(contentOf("parts")).containsExactly("0/1", "0/2");
        replay("--into", "parts", "--speed", "max", "--name", "n", "--tag", "1,2")
                .succeeds();
        assertThat(contentOf("parts")).isEqualTo(contentOf("some"));
    }

    @Test
    void mistakesAreExplained() {
        assertThat(replay().exits(Exit.FAILED).err()).contains("no recording in " + directory);
        record("a\n");
        assertThat(replay("--from", "yesterday").exits(Exit.USAGE).err()).contains("such as 10m");
        assertThat(replay("--from", "2026-02-30T00:00").exits(Exit.USAGE).err()).contains("not a position");
        assertThat(replay("--from", 9).exits(Exit.FAILED).err()).contains("ends at 1");
        assertThat(replay("--speed", 2).exits(Exit.USAGE).err()).contains("needs --into");
        assertThat(replay("--into", "x", "--speed", 0).exits(Exit.USAGE).err()).contains("above 0");
        assertThat(replay("--into", "ticks", "-f").exits(Exit.USAGE).err()).contains("never end");
        assertThat(replay("--name", "../x").exits(Exit.USAGE).err()).contains("not a valid replay name");
        assertThat(Run.in(topics, "record", "t", "--to", directory, "--keep-size", "1k")
                        .exits(Exit.USAGE)
                        .err())
                .contains("1 MiB");
    }
}
