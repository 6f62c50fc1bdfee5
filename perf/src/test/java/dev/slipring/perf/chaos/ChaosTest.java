package dev.slipring.perf.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class ChaosTest {
    @TempDir
    Path parent;

    private final StringWriter output = new StringWriter();

    @Test
    @Timeout(300)
    void shortRunAccountsForEveryMessageAndLeavesNothingBehind() {
        assertThat(chaos("--kills", "25", "--seed", "1")).as("%s", output).isZero();
        assertThat(output.toString())
                .containsPattern("25 kills, 25 stops, [1-9][\\d,]{4,} messages acknowledged")
                .containsPattern("[1-9]\\d* dead clients cleaned up after")
                .containsPattern("[1-9][\\d,]{4,} messages read back from disk; [\\d,]+ calls, of which [1-9]")
                .contains("0 lost, 0 duplicated, 0 torn, 0 leaked");
        assertThat(parent).isEmptyDirectory();
        assertThat(ProcessHandle.current().children())
                .noneMatch(child -> child.info().commandLine().orElse("").contains(Actor.class.getName()));
    }

    @Test
    void runFailsIfAMessageFailsItsChecksum() throws Exception {
        CompletableFuture<Integer> run = CompletableFuture.supplyAsync(() -> chaos("--kills", "0"));
        Await.until("the run's directory", () -> parent.toFile().list().length > 0);
        try (Slipring slipring = Slipring.connect(parent.toFile().listFiles()[0].toPath())) {
            // The durable subscription and the group get even what is published before they exist.
            Topic topic = slipring.attach(Role.TOPICS.get(0), Await.PATIENCE);
            topic.publisher().publish(0, new byte[100], Await.PATIENCE);
        }
        assertThat(run.get()).as("%s", output).isEqualTo(1);
        assertThat(output.toString()).containsPattern("0 lost, 0 duplicated, [1-9]\\d* torn");
    }

    @Test
    void refusesBadOptions() {
        assertThat(chaos("--kills", "-1")).isEqualTo(2);
        parent = parent.resolve("missing");
        assertThat(chaos()).isEqualTo(2);
        assertThat(output.toString()).contains("--kills must be 0 or more", "--dir must be a directory");
    }

    private int chaos(String... options) {
        PrintWriter writer = new PrintWriter(output);
        String[] arguments = Stream.concat(Stream.of("--dir", parent.toString()), Stream.of(options))
                .toArray(String[]::new);
        return new CommandLine(new ChaosCommand()).setOut(writer).setErr(writer).execute(arguments);
    }
}
