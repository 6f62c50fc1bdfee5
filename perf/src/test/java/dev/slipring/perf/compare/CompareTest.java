package dev.slipring.perf.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.perf.Perf;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

@EnabledOnOs(OS.LINUX)
class CompareTest {
    private final StringWriter output = new StringWriter();

    @TempDir
    Path directory;

    @BeforeEach
    void needsTwoCpus() throws IOException {
        assumeTrue(Compare.allowedCpus().size() > 1, "compare needs two CPUs");
    }

    private int compare(String arguments) {
        PrintWriter writer = new PrintWriter(output, true);
        return new CommandLine(new Compare())
                .setOut(writer)
                .setErr(writer)
                .execute((arguments + "\n--dir=" + directory).split(" (?=--)|\n"));
    }

    @Test
    void comparesInChildJvmsAndCleansUp() {
        int exit = compare("--quick --only=stream-32 --contenders=slipring-shared,aeron-concurrent --rounds=1"
                + " --warm-up=1 --jvm-arg=-XX:TieredStopAtLevel=1");

        assertThat(exit).as(output.toString()).isZero();
        assertThat(output.toString()).containsPattern("stream-32 .* slipring-shared .* aeron-concurrent .*/s");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void killedParentLeavesNoChildAndNoFile() throws Exception {
        List<ProcessHandle> children;
        try (Child parent =
                Child.java(Perf.class, "compare", "--only=sleep-cpu", "--rounds=100000", "--dir=" + directory)) {
            Await.until("a node has started", this::hasBarrier);
            children = parent.process().descendants().toList();
            parent.process().toHandle().destroyForcibly();

            assertThat(children).isNotEmpty();
            Await.until(
                    "the children have gone",
                    () -> children.stream()
                            .allMatch(child -> child.info().command().isEmpty()));
        }
        assertThat(directory).isEmptyDirectory();
    }

    private boolean hasBarrier() {
        return List.of(directory.toFile().list()).stream()
                .anyMatch(name -> Files.exists(directory.resolve(name).resolve("barrier")));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "--only=rtt-3 | Choose from [rtt-32,",
                "--rounds=0 | --rounds must be at least 1",
                "--cpus=0 | needs two CPUs",
                "--only=rtt-32 --try=nobody:term=1m | one of [slipring-shared,",
                "--only=rtt-32 --try=aeron-exclusive:trem=1m | the settings of aeron-exclusive are"
            })
    void badOptionIsExplained(String arguments, String explanation) {
        assertThat(compare(arguments)).isEqualTo(CommandLine.ExitCode.USAGE);
        assertThat(output.toString()).contains(explanation);
    }
}
