package dev.slipring.cli.command.monitor;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.cli.Main;
import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.report.Rates;
import dev.slipring.cli.report.Reading;
import dev.slipring.cli.report.TopView;
import dev.slipring.cli.report.TopView.Glyphs;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TopCommandTest extends OperatorFixture {
    private final Rates rates = new Rates();
    private List<Reading> readings;

    private void readAt(int second) {
        readings = Reading.of(slipring, List.of());
        rates.add(Reading.states(readings), second * 1_000_000_000L);
    }

    private List<String> frame(int columns, int rows) {
        return new TopView(readings, rates, Glyphs.UNICODE, false, columns).lines("title", rows, 0);
    }

    @Test
    void rowShowsTheRateItsHistoryAndTheFill() throws InterruptedException {
        Topic topic = create("t");
        readAt(0);
        publish(topic, 70);
        readAt(1);
        readAt(2);
        publish(topic, 56);
        topic.subscribe();
        publish(topic, 4);
        readAt(4);

        assertThat(frame(110, 24).get(2)).matches("t +30 +█▁▄  █{5}░{5}  50%   50%  ░{10}   0% +4 +0 +1");
    }

    @Test
    void replacedTopicStartsWithoutARate() throws InterruptedException {
        create("t");
        readAt(0);
        run("topic", "delete", "t").succeeds();
        publish(create("t"), 5);
        readAt(1);

        assertThat(frame(80, 24).get(2)).matches("t +- .*");
    }

    @Test
    void frameFitsEverySizeAndKeepsWhoHoldsPublishersBack() throws Exception {
        createDamaged("damaged");
        Topic topic = create("t".repeat(64));
        for (int i = 0; i < 5; i++) {
            topic.subscribe(SubscriptionOptions.lossy());
        }
        topic.subscribe(SubscriptionOptions.durable("audit"));
        publish(topic, 8);
        readAt(0);
        readAt(1);

        for (int columns = 1; columns < 260; columns++) {
            int width = columns;
            int height = 1 + columns % 12;
            assertThat(frame(width, height)).hasSize(Math.min(height, 10)).allMatch(line -> line.length() <= width);
            if (width >= 56) {
                assertThat(frame(width, 24).get(1)).endsWith("SUB");
            }
        }
        assertThat(String.join("\n", frame(80, 6))).contains("holds publishers back", "rows 1 to 3 of 8");
    }

    @Test
    void troubleComesFirstAndTheRestScrolls() throws Exception {
        create("a-calm");
        Topic failing = create("b-failing");
        Subscription worker = failing.subscribe(SubscriptionOptions.group("workers"));
        publish(failing, 1);
        assertThatThrownBy(() -> worker.poll(message -> fail("no database"), 1)).hasMessage("no database");
        Topic filling = create("c-filling");
        filling.subscribe(SubscriptionOptions.durable("slow"));
        publish(filling, 7);
        Topic full = create("d-full");
        full.subscribe(SubscriptionOptions.durable("audit"));
        publish(full, 8);
        readAt(0);

        TopView view = new TopView(readings, rates, Glyphs.ASCII, false, 120);
        assertThat(String.join("\n", view.lines("title", 24, 0)))
                .containsSubsequence(
                        "d-full",
                        "holds publishers back",
                        "100%",
                        "c-filling",
                        "nearly full",
                        "87%",
                        "b-failing",
                        "1 waiting to be retried, 0 retries, 0 dead letters, 0 drops",
                        "a-calm");
        assertThat(String.join("\n", view.lines("title", 5, view.maxScroll(5))))
                .containsSubsequence("TOPIC", "a-calm", "rows 7 to 8 of 8")
                .doesNotContain("d-full");
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "0.25, 0.3", "999, 999", "999.6, 1.0k", "99960, 100k", "12345678, 12.3M", "9.2e18, 9.2E"})
    void numbersTakeAtMostFiveCharacters(double number, String text) {
        assertThat(TopView.compact(number)).isEqualTo(text);
    }

    @Test
    void pipeGetsOnePlainFrame() {
        create("t");
        create("other");
        Run top = run("top", "t", "--interval", "50ms").succeeds();
        assertThat(top.lines()).hasSize(3).last().asString().matches("t +0 +_ [ -~]*");
    }

    @Test
    void terminalScrollsAndIsRestoredAfterQuitting() throws Exception {
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/script")) && Files.exists(Path.of("/proc")), "needs script(1)");
        List.of("a", "b", "c", "ticks").forEach(this::create);
        Path transcript = directory.resolve("transcript");
        List<String> command = Child.javaCommand(Main.class, "top", "--dir", directory);
        // The flag stands for the runnable jar's Enable-Native-Access.
        command.add(1, "--enable-native-access=ALL-UNNAMED");
        String top = command.stream()
                .map(word -> "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
        ProcessBuilder builder = new ProcessBuilder(
                "script", "-qfec", "stty rows 5 cols 80; stty -g; " + top + " && stty -g", "/dev/null");
        builder.environment().put("TERM", "xterm");
        builder.environment().put("SHELL", "/bin/sh");
        try (Child terminal = Child.start(builder.redirectOutput(transcript.toFile()))) {
            Await.until("the first frame", () -> read(transcript).contains("rows 1 to 2 of 4"));
            terminal.writeLine("\033[B\033[6~");
            Await.until("the last rows", () -> read(transcript).contains("rows 3 to 4 of 4"));
            terminal.writeLine("q");
            assertThat(terminal.waitFor()).isZero();
        }

        String shown = read(transcript);
        String modes = shown.lines().findFirst().orElseThrow();
        assertThat(shown).containsSubsequence(modes, "\033[?1049h", "ticks", "\033[?25h\033[?1049l", modes);
        assertThat(shown).doesNotContain("WARNING");
    }

    private static String read(Path file) {
        try {
            return Files.readString(file, ISO_8859_1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
