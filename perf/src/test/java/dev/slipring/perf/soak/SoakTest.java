package dev.slipring.perf.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.client.TopicOptions;
import dev.slipring.perf.Perf;
import dev.slipring.testing.Child;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

@EnabledOnOs(OS.LINUX)
class SoakTest {
    @TempDir
    Path directory;

    private final StringWriter output = new StringWriter();

    @Test
    void shortRunLeavesNothingBehind() throws Exception {
        // In a JVM of its own, where no other test's threads and descriptors come and go.
        try (Child soak = Child.java(Perf.class, "soak", "--minutes", "0.03", "--dir", directory)) {
            String report = String.join("\n", soak.readAll());
            assertThat(soak.waitFor()).as("%s%n%s", report, soak.errors()).isZero();
            assertThat(report)
                    .containsPattern("round 1: 1 mappings, .* 0 class loaders")
                    .endsWith("nothing grew");
        }
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void topicsThatAreNeverDeletedFailTheRun() throws Exception {
        AtomicInteger made = new AtomicInteger();
        try (Broker hoarder = Broker.embedded(directory);
                Soak soak = new Soak(directory, new PrintWriter(output))) {
            soak.add(() -> hoarder.ensureTopic(
                    "kept-" + made.incrementAndGet(),
                    TopicOptions.defaults().cells(8).arenaBytes(64 << 10)));
            assertThat(String.join("; ", soak.run(1, Duration.ZERO, Duration.ZERO)))
                    .contains("mappings grew from 2 to 3", "mapped KiB grew", "files grew");
        }
    }

    @Test
    void manyTopicsTakeOneMappingEach() {
        assertThat(run(new ManyTopicsBenchmark(), "--topics", "20", "--idle-seconds", "1", "--dir", "" + directory))
                .as("%s", output)
                .isZero();
        assertThat(output.toString()).containsPattern(" 20( +\\d+ us){3} +-?\\d+ +20 +\\d+\\.\\d\\d%");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void badOptionsAreRefused() {
        assertThat(run(new SoakCommand(), "--minutes", "NaN")).isEqualTo(2);
        assertThat(run(new SoakCommand(), "--dir", "" + directory.resolve("missing")))
                .isEqualTo(2);
        assertThat(run(new ManyTopicsBenchmark(), "--topics", "0")).isEqualTo(2);
        assertThat(output.toString()).contains("--minutes must be", "--dir must be", "--topics must be");
    }

    private int run(Object command, String... arguments) {
        PrintWriter writer = new PrintWriter(output);
        return new CommandLine(command).setOut(writer).setErr(writer).execute(arguments);
    }
}
