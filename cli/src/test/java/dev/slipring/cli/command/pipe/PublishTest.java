package dev.slipring.cli.command.pipe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.recording.Recorder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PublishTest extends PipeFixture {
    @Test
    void filesAndStandardInputGoInOrderAndSilently() throws IOException {
        Run run = publish(file("a", bytes("1\n2")), "-", file("b.gz", gzip("4\n", "5\n")))
                .input("3\n")
                .succeeds();
        assertThat(kept()).isEqualTo(numbers(1, 6));
        assertThat(run.out() + run.err()).isEmpty();
    }

    @Test
    void creatingATopicIsToldWithSimilarNames() {
        assertThat(Run.in(directory, "publish", "orders").succeeds().err())
                .isEqualTo("slipring: created topic 'orders' in " + directory + "\n");
        assertThat(Run.in(directory, "publish", "orders").succeeds().err()).isEmpty();
        assertThat(Run.in(directory, "publish", "ordres").succeeds().err())
                .contains("created topic 'ordres'", "Did you mean 'orders'?");
    }

    @Test
    void noCreateRefusesAMissingTopic() {
        assertThat(Run.in(directory, "publish", "T", "--no-create")
                        .exits(Exit.FAILED)
                        .err())
                .contains("there is no topic 'T'", "Did you mean 't'?");
        assertThat(directory.resolve("T.topic")).doesNotExist();

        publish("--no-create").input("a\n").succeeds();
        assertThat(kept()).containsExactly("a");
    }

    @Test
    void syncNeedsARecorderAndWaitsForOneThatIsStopped() {
        assertThat(publish("--sync").input("a\n").exits(Exit.FAILED).err()).contains("slipring record t --to DIR");
        assertThat(kept()).isEmpty();

        try (Slipring slipring = Slipring.connect(directory)) {
            Recorder.start(slipring, "t", temp.resolve("kept")).close();
            assertThat(publish("--sync", "--timeout", "50ms")
                            .input("a\n")
                            .exits(Exit.TIMED_OUT)
                            .err())
                    .contains("is not running");

            Run waiting = publish("--sync").input("b\n").awaitErr("waiting for the disk");
            try (Recorder recorder = Recorder.start(slipring, "t", temp.resolve("kept"))) {
                waiting.succeeds();
                assertThat(recorder.status().syncedPosition()).isEqualTo(2);
            }
        }
    }

    @Test
    void eachFileIsOneWholeMessage() throws IOException {
        publish("--format", "whole", file("a", bytes("1\n2\n")), file("b", bytes("")))
                .succeeds();
        assertThat(kept()).containsExactly("1\n2\n", "");
    }

    @Test
    void namedEncodingBecomesUtf8() {
        publish("--encoding", "windows-1252").input(bytes("\200\n")).succeeds();
        assertThat(kept()).containsExactly("\342\202\254");
    }

    @Test
    void tagOptionServesObjectsWithoutATag() {
        publish("--format", "jsonl", "--tag", "0xffffffff")
                .input("{\"payload\":\"a\",\"tag\":3.0}\n{\"payload\":\"b\"}\n")
                .succeeds();
        assertThat(tail("--no-follow", "--tag", "-1").succeeds().lines()).containsExactly("b");
        assertThat(tail("--no-follow", "--tag", 3).succeeds().lines()).containsExactly("a");
    }

    @Test
    void lineShowsWhileTheInputIsStillOpen() throws IOException {
        Pipe pipe = Pipe.open();
        try (Pipe.SinkChannel sink = pipe.sink();
                Run publish =
                        publish().input(Channels.newInputStream(pipe.source())).start();
                Run tail = tail("-f").start()) {
            sink.write(ByteBuffer.wrap(bytes("first\nsec")));
            tail.awaitOut("first\n");
            assertThat(publish.interrupt().exits(Exit.INTERRUPTED).err()).isEmpty();
        }
        assertThat(kept()).containsExactly("first");
        assertThat(topic.stats().clients()).isEmpty();
    }

    @Test
    void unreadableFileStopsTheRunBeforeAnythingChanges() throws IOException {
        Path good = file("good", bytes("a\n"));
        Path fresh = temp.resolve("fresh");
        assertThat(Run.in(fresh, "publish", "t", good, "gone\033[2J")
                        .exits(Exit.FAILED)
                        .err())
                .startsWith("slipring: cannot read 'gone\\x1b[2J': there is no such file");
        assertThat(Run.in(fresh, "publish", "t", good, temp).exits(Exit.FAILED).err())
                .contains("is a directory");
        assertThat(fresh).doesNotExist();
    }

    @Test
    void faultNamesTheFileTheLineTheCauseAndTheCount() throws IOException {
        Path bad = file("bad", bytes("c\n" + "x".repeat(MAX_LENGTH + 1) + "\nd\n"));
        Run run = publish(file("good", bytes("a\nb\n")), bad).exits(Exit.FAILED);
        assertThat(run.err())
                .startsWith("slipring: " + bad + ", line 2: the line is longer than the topic's maximum of 131072")
                .contains("--arena")
                .endsWith("3 messages were published before this.\n");
        assertThat(kept()).containsExactly("a", "b", "c");
    }

    @Test
    void truncatedGzipNeverGivesHalfALine() throws IOException {
        byte[] whole = gzip(lines(numbers(1000, 1200)));
        Run run =
                publish(file("cut.gz", Arrays.copyOf(whole, whole.length / 2))).exits(Exit.FAILED);
        List<String> kept = kept();
        assertThat(kept).isNotEmpty().isEqualTo(numbers(1000, 1000 + kept.size()));
        assertThat(run.err()).contains("line " + (kept.size() + 1) + ": the gzip data is truncated");
        assertThat(publish(file("plain.gz", bytes("a\n"))).exits(Exit.FAILED).err())
                .contains("not gzip data");
    }

    @Test
    void rawInputThatCannotComeBackExactlyIsPointedOut() {
        assertThat(publish("--format", "raw").input("a\n").succeeds().err()).isEmpty();
        assertThat(publish("--format", "raw").input("a\nb").succeeds().err()).contains("does not end with LF");
    }

    @Test
    void waitsForSubscribersBeforeTheFirstMessage() {
        List<String> lines = numbers(0, 20 * CELLS);
        try (Run publish = publish("--wait-for", 2)
                        .input(lines(lines))
                        .onTerminal()
                        .awaitErr("0 of 2");
                Run first = tail("--count", lines.size()).start()) {
            publish.awaitErr("1 of 2");
            assertThat(topic.endPosition()).isZero();
            assertThat(tail("--count", lines.size()).succeeds().lines()).isEqualTo(lines);
            assertThat(first.succeeds().lines()).isEqualTo(lines);
            assertThat(publish.succeeds().err()).doesNotContain("overwritten");
        }
    }

    @Test
    void waitForSubscribersTimesOut() {
        Run run = publish("--wait-for", 1, "--timeout", "10ms").input("a\n").exits(Exit.TIMED_OUT);
        assertThat(run.err()).contains("has 0 of the 1 subscribers wanted after 10ms");
        assertThat(kept()).isEmpty();
    }

    @Test
    void timeoutSaysWhoHoldsItBackAndHowFarItGot() {
        topic.subscribe(SubscriptionOptions.durable("slow")).close();
        Run run = publish("--timeout", "0").input(lines(numbers(0, CELLS + 5))).exits(Exit.TIMED_OUT);
        assertThat(run.err()).contains("line " + (CELLS + 1), "durable subscription 'slow'", CELLS + " messages were");
    }

    @Test
    void longWaitIsExplainedAndEndsWhenThereIsRoom() {
        topic.subscribe(SubscriptionOptions.durable("slow")).close();
        List<String> lines = numbers(0, 2 * CELLS);
        try (Run publish = publish().input(lines(lines)).awaitErr("held back by durable subscription 'slow'")) {
            assertThat(tail("--name", "slow", "--count", lines.size())
                            .succeeds()
                            .lines())
                    .isEqualTo(lines);
            assertThat(publish.succeeds().err()).hasLineCount(1);
        }
    }

    @Test
    void overwritingItsOwnUnreadMessagesIsPointedOutOnce() {
        assertThat(publish().input(lines(numbers(0, CELLS))).succeeds().err()).isEmpty();
        assertThat(publish().input("overwrites an earlier run\n").succeeds().err())
                .isEmpty();
        assertThat(publish().input(lines(numbers(0, 50_000))).succeeds().err())
                .containsOnlyOnce("overwritten with no subscriber")
                .contains("--wait-for", "durable");
    }

    @Test
    void exclusiveNeedsTheTopicToItself() {
        try (Publisher other = topic.publisher()) {
            publish("--exclusive").input("refused\n").exits(Exit.FAILED);
        }
        publish("--exclusive").input("alone\n").succeeds();
        assertThat(kept()).containsExactly("alone");
    }

    @Test
    void rateIsNeverExceeded() {
        long start = System.nanoTime();
        publish("--rate", 100).input(lines(numbers(0, 21))).succeeds();
        assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(200_000_000);
        assertThat(kept()).hasSize(21);
    }

    @Test
    void progressShowsOnATerminalAndIsErased() throws IOException {
        Path file = file("long", bytes(lines(numbers(0, 10_000))));
        try (Run run = publish(file, "--rate", 100).onTerminal().awaitErr("% of 47.7 KiB")) {
            assertThat(run.interrupt().err()).endsWith("\r\033[K");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "--rate 0 | --rate must be above 0",
                "--rate fast | is not a number",
                "--wait-for -1 | cannot be negative",
                "--wait-for 9 | at most 8 subscribers",
                "--timeout 5 | not a duration",
                "--tag 4294967296 | whole number",
                "--encoding klingon | unknown encoding",
                "--format raw --encoding UTF-8 | keeps every byte",
                "--format csv | --format"
            })
    void senselessOptionsAreAUsageError(String options, String message) {
        assertThat(publish((Object[]) options.split(" "))
                        .input("a\n")
                        .exits(Exit.USAGE)
                        .err())
                .contains(message);
        assertThat(kept()).isEmpty();
    }

    /** Returns a gzip file with a member for each text. */
    private static byte[] gzip(String... texts) throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        for (String text : texts) {
            try (OutputStream member = new GZIPOutputStream(file)) {
                member.write(bytes(text));
            }
        }
        return file.toByteArray();
    }
}
