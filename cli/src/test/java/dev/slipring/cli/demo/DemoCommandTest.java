package dev.slipring.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.Slipring;
import java.io.OutputStream;
import java.nio.file.Path;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoCommandTest {
    @TempDir
    Path directory;

    @Test
    void checksEveryMessageAndLeavesNothingBehind() {
        Run demo = Run.in(directory, "demo", "--messages", 2000).succeeds();

        assertThat(demo.out()).contains("messages/s", "median", "OK: both subscribers got all 4,042 messages");
        assertThat(demo.out()).containsPattern("Round trip: [1-9].*\\R  spinning median [1-9][\\d,]* ns");
        assertNothingIsLeft();
    }

    @Test
    void failsOnOneWrongBit() {
        // The demo's first words come once the topic exists, and before any of its JVMs does.
        OutputStream spoiler = new OutputStream() {
            private boolean done;

            @Override
            public void write(int ignored) {
                if (!done) {
                    done = true;
                    publishSpoiledMessage();
                }
            }
        };

        Run demo = Run.in(directory, "demo", "--messages", 10).output(spoiler).exits(Exit.FAILED);

        assertThat(demo.err())
                .contains("subscriber 1: mismatch at position 0: message 0 of publisher 1 has wrong bytes");
        assertNothingIsLeft();
    }

    @Test
    void cleansUpWhenInterrupted() {
        Run demo = Run.in(directory, "demo", "--messages", Integer.MAX_VALUE).awaitOut("Starting");

        demo.interrupt().exits(Exit.INTERRUPTED);
        assertNothingIsLeft();
    }

    @Test
    void refusesToSendNothing() {
        assertThat(Run.in(directory, "demo", "--messages", 0).exits(Exit.USAGE).err())
                .contains("--messages must be at least 1");
    }

    private void publishSpoiledMessage() {
        byte[] payload = new byte[DemoMessages.length(1, 0)];
        DemoMessages.write(new UnsafeBuffer(payload), 1, 0, 0);
        payload[payload.length - 1] ^= 1;
        try (Slipring slipring = Slipring.connect(directory)) {
            slipring.attach(slipring.topics().get(0)).publisher().tryPublish(1, payload);
        }
    }

    private void assertNothingIsLeft() {
        assertThat(directory).isEmptyDirectory();
        assertThat(ProcessHandle.current().children())
                .noneMatch(child -> child.info().commandLine().orElse("").contains(DemoActor.class.getName()));
    }
}
