package dev.slipring.cli.command.pipe;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.Main;
import dev.slipring.client.Slipring;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Publish and tail as processes of their own. */
class PipelineProcessTest extends PipeFixture {
    private final List<Process> processes = new ArrayList<>();

    @AfterEach
    void killProcesses() {
        processes.forEach(process -> process.destroyForcibly().onExit().join());
    }

    @Test
    void twoTailsPrintTheSameStreamOfThreePublishersFiles() throws Exception {
        List<String> sources = projectSources();
        List<List<String>> sent = new ArrayList<>();
        List<Process> running = new ArrayList<>();
        for (String who : List.of("0", "1", "2")) {
            List<String> lines = sources.stream().map(line -> who + line).toList();
            Path file = file("in" + who, bytes(lines(lines)));
            sent.add(Stream.of(lines, lines, lines).flatMap(List::stream).toList());
            running.add(start(command(arguments("publish", "--wait-for", 2, file, file, file))));
        }
        assertThat(9 * Files.size(temp.resolve("in0")))
                .isGreaterThan(4 * topic.stats().fileBytes());
        List<Path> outputs = List.of(temp.resolve("out0"), temp.resolve("out1"));
        for (Path output : outputs) {
            running.add(start(
                    command(arguments("tail", "--count", 9 * sources.size())).redirectOutput(output.toFile())));
        }
        for (Process process : running) {
            assertThat(exitCode(process)).isZero();
        }
        assertThat(Files.mismatch(outputs.get(0), outputs.get(1))).isEqualTo(-1);
        List<String> printed = Files.readAllLines(outputs.get(0), ISO_8859_1);
        for (int who = 0; who < sent.size(); who++) {
            String mark = Integer.toString(who);
            assertThat(printed.stream().filter(line -> line.startsWith(mark)).toList())
                    .isEqualTo(sent.get(who));
        }
    }

    @Test
    void racersCreateOneTopicBetweenThem() throws Exception {
        Path fresh = temp.resolve("fresh");
        List<Process> racers = new ArrayList<>();
        for (String line : List.of("a", "b")) {
            racers.add(start(command("publish", "new", file(line, bytes(line)), "--dir", fresh)));
        }
        ProcessBuilder tail = command("tail", "new", "--count", 2);
        tail.environment().put("SLIPRING_DIR", fresh.toString());
        try (Child child = Child.start(tail)) {
            assertThat(child.readAll()).containsExactlyInAnyOrder("a", "b");
        }
        for (Process racer : racers) {
            assertThat(exitCode(racer)).isZero();
        }
        try (Slipring slipring = Slipring.connect(fresh)) {
            assertThat(slipring.topics()).containsExactly("new");
        }
    }

    @Test
    void signalDetachesBothEndsAndNothingRepeats() throws Exception {
        try (Child publish = Child.java(Main.class, arguments("publish"));
                Child tail = Child.java(Main.class, arguments("tail", "--name", "n"))) {
            publish.writeLine("before");
            assertThat(tail.readLine()).isEqualTo("before");
            for (Child child : List.of(publish, tail)) {
                child.signal("TERM");
                assertThat(child.waitFor()).isEqualTo(128 + 15);
                assertThat(child.errors()).isEmpty();
            }
        }
        assertThat(topic.stats().clients()).isEmpty();
        assertThat(topic.stats().recoveries()).isZero();
        send(0, List.of("after"));
        assertThat(tail("--name", "n", "--no-follow").succeeds().lines()).containsExactly("after");
    }

    @Test
    void killedDurableTailLosesNothingAndRepeatsLittle() throws Exception {
        List<String> lines =
                numbers(0, 200).stream().map(n -> n + "x".repeat(2000)).toList();
        send(0, lines);
        Process tail = start(command(arguments("tail", "--name", "n")));
        // It then fills the pipe and is killed in the middle of a write.
        byte[] first = tail.getInputStream().readNBytes(150_000);
        tail.toHandle().destroyForcibly();
        exitCode(tail);
        String printed =
                new String(first, ISO_8859_1) + new String(tail.getInputStream().readAllBytes(), ISO_8859_1);
        int whole = (int) printed.chars().filter(c -> c == '\n').count();
        assertThat(lines(lines)).startsWith(printed);

        List<String> rest = tail("--name", "n", "--no-follow").succeeds().lines();
        int resumedAt = lines.size() - rest.size();
        assertThat(resumedAt).isBetween(whole - 34, whole);
        assertThat(rest).isNotEmpty().isEqualTo(lines.subList(resumedAt, lines.size()));
    }

    @Test
    void idleTailEndsQuietlyWhenItsReaderHasGone() throws Exception {
        send(0, List.of("only"));
        Path errors = temp.resolve("errors");
        Process tail = start(command(arguments("tail")).redirectError(errors.toFile()));
        try (BufferedReader head = tail.inputReader()) {
            assertThat(head.readLine()).isEqualTo("only");
        }
        assertThat(exitCode(tail)).isZero();
        assertThat(errors).isEmptyFile();
    }

    @Test
    void publishLoadsNoLibraryThatItDoesNotUse() throws Exception {
        List<String> command = Child.javaCommand(Main.class, arguments("publish", file("one", bytes("a\n"))));
        command.add(1, "-verbose:class");
        try (Child child = Child.start(new ProcessBuilder(command))) {
            assertThat(child.readAll())
                    .anyMatch(line -> line.contains(" dev.slipring.cli.command.pipe.PublishCommand "))
                    .noneMatch(line -> line.matches(".* (io.aeron|net.openhft|io.prometheus|ch.qos|com.fasterxml).*"));
        }
    }

    /** Returns the lines of the library's source files. */
    private static List<String> projectSources() throws IOException {
        List<String> lines = new ArrayList<>();
        try (Stream<Path> files = Files.walk(Path.of("../client-api/src/main"))) {
            for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
                lines.addAll(Files.readAllLines(file, ISO_8859_1));
            }
        }
        lines.addAll(Files.readAllLines(Path.of("../LICENSE"), ISO_8859_1));
        return lines;
    }

    private static ProcessBuilder command(Object... arguments) {
        return new ProcessBuilder(Child.javaCommand(Main.class, arguments));
    }

    private Process start(ProcessBuilder builder) throws IOException {
        Process process = builder.start();
        processes.add(process);
        return process;
    }

    private static int exitCode(Process process) throws InterruptedException {
        assertThat(process.waitFor(Await.PATIENCE.toSeconds(), TimeUnit.SECONDS))
                .as("it has exited")
                .isTrue();
        return process.exitValue();
    }
}
