package dev.slipring.cli.command.pipe;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.Publisher;
import dev.slipring.testing.Await;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TailTest extends PipeFixture {
    @ParameterizedTest
    @CsvSource({
        "--no-follow, 20, 30",
        "--no-follow -n 3, 27, 30",
        "--no-follow -n 0, 30, 30",
        "--no-follow -n 99, 0, 30",
        "--no-follow --from earliest, 0, 30",
        "--no-follow --from latest, 30, 30",
        "--no-follow --from 25, 25, 30",
        "--no-follow --lossy, 20, 30",
        "--no-follow --name new, 0, 30",
        "--no-follow --name new -n 2, 28, 30",
        "--no-follow --group new, 0, 30",
        "--no-follow --group new --from 7, 7, 30",
        "--count 4, 20, 24",
        "--count 0, 0, 0"
    })
    void optionsChooseTheMessages(String options, int from, int to) throws InterruptedException {
        send(0, numbers(0, 30));
        Run run = tail((Object[]) options.split(" ")).succeeds();
        assertThat(run.lines()).isEqualTo(numbers(from, to));
        assertThat(run.err()).isEmpty();
    }

    @Test
    void lastMessagesAreCountedAfterTheFilter() throws InterruptedException {
        send(1, List.of("a", "b"));
        send(2, List.of("c"));
        send(3, numbers(0, 20));
        assertThat(tail("--no-follow", "-n", 2, "--tag", 1, "--tag", 2)
                        .succeeds()
                        .lines())
                .containsExactly("b", "c");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--from=earliest", "--name=n", "--group=g"})
    void noFollowLeavesWhatComesLater(String kind) throws InterruptedException {
        List<String> early = List.of("a".repeat(70_000), "b");
        send(0, early);
        Gate out = new Gate();
        try (Run run = tail("--no-follow", kind).output(out).start()) {
            out.awaitWriter();
            send(0, List.of("late"));
            out.open();
            run.succeeds();
        }
        assertThat(out.lines()).isEqualTo(early);
        assertThat(tail("--no-follow", kind).succeeds().lines()).endsWith("late");
    }

    @Test
    void positionNoLongerKeptIsAnError() throws InterruptedException {
        send(0, numbers(0, 2 * CELLS));
        assertThat(tail("--from", 0).exits(Exit.FAILED).err()).contains("no longer keeps position 0");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--name", "--group"})
    void countTakesNoMoreThanItPrintsEvenFromABatch(String kind) throws InterruptedException {
        try (Publisher publisher = topic.publisher()) {
            publisher
                    .batch()
                    .add(0, bytes("0"))
                    .add(0, bytes("1"))
                    .add(0, bytes("2"))
                    .commit(Await.PATIENCE);
        }
        send(0, numbers(3, 9));
        assertThat(tail(kind, "n", "--count", 2).succeeds().lines()).isEqualTo(numbers(0, 2));
        assertThat(tail(kind, "n", "--count", 3).succeeds().lines()).isEqualTo(numbers(2, 5));
        assertThat(tail(kind, "n", "--no-follow").succeeds().lines()).isEqualTo(numbers(5, 9));
    }

    @ParameterizedTest
    @ValueSource(strings = {"--name", "--group"})
    void startDoesNotMoveAnExistingName(String kind) throws InterruptedException {
        send(0, numbers(0, 3));
        tail(kind, "n", "--count", 1).succeeds();
        Run run = tail(kind, "n", "--from", "latest", "--no-follow").succeeds();
        assertThat(run.lines()).isEqualTo(numbers(1, 3));
        assertThat(run.err()).contains("'n' exists and goes on from position 1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--name", "--group"})
    void whatCouldNotBeWrittenIsNotAcknowledged(String kind) throws InterruptedException {
        send(0, numbers(0, 3));
        OutputStream full = new OutputStream() {
            @Override
            public void write(int b) throws IOException {
                throw new IOException("No space left on device");
            }
        };
        assertThat(tail(kind, "n").output(full).exits(Exit.FAILED).err())
                .isEqualTo("slipring: cannot write to standard output: No space left on device\n");
        assertThat(tail(kind, "n", "--no-follow").succeeds().lines()).isEqualTo(numbers(0, 3));
    }

    @Test
    void interruptInAFloodNeitherRepeatsNorLoses() throws InterruptedException {
        List<String> lines =
                numbers(0, 200).stream().map(n -> n + "x".repeat(1000)).toList();
        send(0, lines);
        Gate out = new Gate() {
            @Override
            public void flush() {
                Thread.currentThread().interrupt();
            }
        };
        out.open();
        tail("--name", "n").output(out).exits(Exit.INTERRUPTED);
        List<String> printed = new ArrayList<>(out.lines());
        assertThat(printed).hasSizeBetween(1, 100);
        printed.addAll(tail("--name", "n", "--no-follow").succeeds().lines());
        assertThat(printed).isEqualTo(lines);
    }

    @Test
    void secondHolderOfANameIsRefused() {
        try (Run first = tail("--name", "n").start()) {
            awaitSubscribers(1);
            assertThat(tail("--name", "n").exits(Exit.FAILED).err()).contains("in use by");
        }
    }

    @Test
    void workersShareTheMessages() throws InterruptedException {
        try (Run a = tail("--group", "g", "--count", 500).start();
                Run b = tail("--group", "g", "--count", 500).start()) {
            awaitSubscribers(2);
            send(0, numbers(0, 1000));
            assertThat((a.succeeds().out() + b.succeeds().out())
                            .lines()
                            .map(Integer::valueOf)
                            .sorted()
                            .map(String::valueOf))
                    .isEqualTo(numbers(0, 1000));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"oldest", "newest"})
    void stuckLossyTailHoldsNobodyBackAndSaysWhatItMissed(String resumeAt) throws InterruptedException {
        Gate out = new Gate();
        send(0, numbers(0, 1));
        try (Run run = tail("--lossy", "--resume-at", resumeAt).output(out).start()) {
            out.awaitWriter();
            send(0, numbers(1, 1000));
            int next = resumeAt.equals("newest") ? 999 : (int) topic.earliestPosition();
            out.open();
            Await.until("the last message", () -> out.lines().contains("999"));
            assertThat(String.join("\n", out.lines()) + "\n").isEqualTo("0\n" + lines(numbers(next, 1000)));
            assertThat(run.err()).isEqualTo("slipring: topic 't': missed positions 1 to " + (next - 1) + "\n");
        }
    }

    @Test
    void backlogIsWrittenInOneBlock() throws InterruptedException {
        send(0, numbers(0, CELLS));
        Gate out = new Gate();
        out.open();
        tail("--from", "earliest", "--no-follow").output(out).succeeds();
        assertThat(out.lines()).hasSize(CELLS);
        assertThat(out.writes).isEqualTo(1);
    }

    @Test
    void brokenPipeEndsItQuietly() throws IOException, InterruptedException {
        send(0, List.of("a"));
        Pipe pipe = Pipe.open();
        pipe.source().close();
        try (OutputStream out = Channels.newOutputStream(pipe.sink())) {
            assertThat(tail().output(out).succeeds().err()).isEmpty();
        }
    }

    @Test
    void deletedTopicEndsItWithAnError() throws InterruptedException {
        send(0, List.of("a"));
        Gate out = new Gate();
        try (Run run = tail().output(out).start();
                Broker broker = Broker.embedded(directory)) {
            out.awaitWriter();
            broker.deleteTopic("t", true);
            out.open();
            assertThat(run.exits(Exit.FAILED).err()).contains("topic 't'", "while in use");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"len16", "len32", "jsonl", "hex"})
    void whatTailWritesPublishReadsBack(String format) throws InterruptedException {
        byte[] noise = new byte[format.equals("len16") ? 0xffff : MAX_LENGTH];
        new Random(1).nextBytes(noise);
        List<String> payloads = List.of(
                "",
                "a\r\n\0\"\\\177",
                "\303\251\360\237\230\200\302\233\342\200\250",
                "\355\240\200",
                new String(noise, StandardCharsets.ISO_8859_1));
        send(0, payloads);
        byte[] written = tail("--no-follow", "--format", format).succeeds().bytes();
        publish("--format", format).input(written).succeeds();
        assertThat(kept().subList(payloads.size(), 2 * payloads.size())).isEqualTo(payloads);
    }

    @ParameterizedTest
    @CsvSource({"raw, 10", "nul, 0", "whole, 1"})
    void bytesComeBackExactly(String format, byte last) {
        byte[] input = new byte[20_000];
        new Random(2).nextBytes(input);
        input[input.length - 1] = last;
        publish("--format", format).input(input).succeeds();
        assertThat(tail("--no-follow", "--from", 0, "--format", format)
                        .succeeds()
                        .bytes())
                .isEqualTo(input);
    }

    @Test
    void jsonLinesGivePositionTagAndPayload() throws InterruptedException {
        send(-7, List.of("\303\251\033\177\302\233", "\377"));
        assertThat(tail("--no-follow", "--format", "jsonl").succeeds().lines())
                .containsExactly(
                        "{\"position\":0,\"tag\":-7,\"payload\":\"é\\u001B\\u007F\\u009b\"}",
                        "{\"position\":1,\"tag\":-7,\"base64\":\"/w==\"}");
    }

    @Test
    void messageTooLongForLen16StaysUnacknowledged() throws InterruptedException {
        send(0, List.of("a", "x".repeat(0x10000)));
        Run run = tail("--name", "n", "--format", "len16").exits(Exit.FAILED);
        assertThat(run.out()).isEqualTo("\0\1a");
        assertThat(run.err()).contains("position 1", "len32");
        assertThat(tail("--name", "n", "--no-follow").succeeds().out()).hasSize(0x10001);
    }

    @ParameterizedTest
    @ValueSource(strings = {"text", "raw", "nul", "len32", "whole"})
    void terminalGetsNoControlCharacters(String format) throws InterruptedException {
        send(0, List.of("\303\251\t\033[2J\r\n\302\233\342\200\256\377.\342\200"));
        assertThat(tail("--no-follow", "--format", format)
                        .onTerminal()
                        .succeeds()
                        .out())
                .isEqualTo("é\t\\x1b[2J\\r\\n\\u009b\\u202e\\xff.\\xe2\\x80\n");
    }

    @Test
    void hexOnATerminalIsADump() throws InterruptedException {
        send(7, List.of("0123456789abcdef\033!"));
        assertThat(tail("--no-follow", "--format", "hex")
                        .onTerminal()
                        .succeeds()
                        .lines())
                .containsExactly(
                        "position 0, tag 7, length 18",
                        "00000000  30 31 32 33 34 35 36 37 38 39 61 62 63 64 65 66  |0123456789abcdef|",
                        "00000010  1b 21                                            |.!|");
    }

    @ParameterizedTest
    @CsvSource({
        "-n 1 --from earliest, choose one",
        "--lossy --name a, choose one",
        "--name a --group b, choose one",
        "--group g -n 1, use --from",
        "--group g --tag 1, cannot filter",
        "--resume-at newest, needs --lossy",
        "-f --no-follow, exclude each other",
        "--snapshot -n 1, cannot go with",
        "--conflate --name a, cannot go with",
        "--from -1, a position from 0",
        "--from yesterday, a position from 0",
        "-n -1, cannot be negative",
        "--count -1, cannot be negative",
        "--count few, whole number",
        "--name ../a, not a valid"
    })
    void senselessOptionsAreAUsageErrorAndCreateNothing(String options, String message) {
        Object[] arguments = ("tail other " + options).split(" ");
        assertThat(Run.in(temp.resolve("fresh"), arguments).exits(Exit.USAGE).err())
                .contains(message);
        assertThat(temp.resolve("fresh")).doesNotExist();
    }

    /** An output whose writes wait until it is opened, as those to a full pipe do. */
    private static class Gate extends ByteArrayOutputStream {
        private final Semaphore opened = new Semaphore(0);
        private volatile int writes;

        void open() {
            opened.release(Integer.MAX_VALUE);
        }

        void awaitWriter() {
            Await.until("a write", opened::hasQueuedThreads);
        }

        List<String> lines() {
            return toString(UTF_8).lines().toList();
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            opened.acquireUninterruptibly();
            writes++;
            super.write(bytes, offset, length);
        }
    }
}
