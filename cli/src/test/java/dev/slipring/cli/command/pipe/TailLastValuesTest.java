package dev.slipring.cli.command.pipe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.TopicOptions;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TailLastValuesTest {
    @TempDir
    Path directory;

    @BeforeEach
    void publishMoreThanTheRingKeeps() {
        try (Broker broker = Broker.embedded(directory)) {
            broker.ensureTopic(
                    "q", TopicOptions.defaults().cells(64).arenaBytes(1 << 16).lastValues(4, 8));
        }
        publish(1, "old\none\n");
        publish(2, "old\n".repeat(500) + "two\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--snapshot", "--conflate"})
    void startsWithEachTagsLatestAndGoesOnLive(String kind) {
        assertThat(Run.in(directory, "tail", "q", kind, "--no-follow")
                        .succeeds()
                        .lines())
                .containsExactlyInAnyOrder("one", "two");
        try (Run tail =
                Run.in(directory, "tail", "q", kind, "--tag", 1, "--count", 2).awaitOut("one\n")) {
            publish(2, "filtered\n");
            publish(1, "live\n");
            assertThat(tail.succeeds().lines()).containsExactly("one", "live");
        }
    }

    @Test
    void incompleteSnapshotFails() {
        publish(1, "over eight bytes\n");
        Run run = Run.in(directory, "tail", "q", "--snapshot", "--no-follow").exits(Exit.FAILED);
        assertThat(run.lines()).containsExactly("two");
        assertThat(run.err()).contains("no current value for tag 1", "--value-size");
    }

    private void publish(int tag, String lines) {
        Run.in(directory, "publish", "q", "--tag", tag).input(lines).succeeds();
    }
}
