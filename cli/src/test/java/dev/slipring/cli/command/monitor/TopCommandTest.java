package dev.slipring.cli.command.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.cli.Main;
import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.report.Rates;
import dev.slipring.cli.report.Reading;
import dev.slipring.cli.report.TopView;
import dev.slipring.cli.report.TopView.Glyphs;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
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
        return new TopView(readings, rates, Glyphs.UNICODE, false, columns).lines("title", rows);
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

        assertThat(frame(100, 24).get(2)).matches("t +30 +█▁▄  █{5}░{5}  50%  ░{10}   0% +4 +0 +1");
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
            if (width >= 50) {
                assertThat(frame(width, 24).get(1)).endsWith("SUB");
            }
        }
        assertThat(String.join("\n", frame(80, 6))).contains("holds publishers back", "5 more rows");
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
    void terminalIsRestoredAfterQuitting() throws Exception {
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/script")) && Files.exists(Path.of("/proc")), "needs script(1)");
        create("ticks");
        Path transcript = directory.resolve("transcript");
        String top = Child.javaCommand(Main.class, "top", "--dir", directory).stream()
                .map(word -> "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
        ProcessBuilder builder = new ProcessBuilder("script", "-qfec", "stty -g; " + top + " && stty -g", "/dev/null");
        builder.environment().put("TERM", "xterm");
        builder.environment().put("SHELL", "/bin/sh");
        try (Child terminal = Child.start(builder.redirectOutput(transcript.toFile()))) {
            Await.until("the first frame", () -> transcript.toFile().length() > 400);
            terminal.writeLine("q");
            assertThat(terminal.waitFor()).isZero();
        }

        String shown = Files.readString(transcript);
        String modes = shown.lines().findFirst().orElseThrow();
        assertThat(shown).containsSubsequence(modes, "\033[?1049h", "ticks", "\033[?25h\033[?1049l", modes);
    }
}
