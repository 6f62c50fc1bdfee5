package dev.slipring.cli.compat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.Run;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReleasedCommandLineTest {
    @Test
    void everyCommandOptionExitCodeJsonFieldAndMetricIsStillThere(@TempDir Path directory) throws Exception {
        Set<String> offered = Surface.of(directory, (input, arguments) -> {
            Run run = Run.of(arguments.toArray()).input(input);
            return new Surface.Result(run.exitCode(), run.bytes());
        });

        List<String> promised = Released.text("command-line.txt").lines().toList();
        assertThat(promised).isNotEmpty();
        assertThat(promised.stream().filter(fact -> !offered.contains(fact)))
                .as("what 0.1.0 offered and this release does not")
                .isEmpty();
    }
}
