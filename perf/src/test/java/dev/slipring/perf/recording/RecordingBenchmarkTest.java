package dev.slipring.perf.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.TopicOptions;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecordingBenchmarkTest {
    @TempDir
    Path root;

    @Test
    void theReaderNoticesAMissingOrSpoiltMessage() {
        UnsafeBuffer message = new UnsafeBuffer(new byte[32]);
        Tally tally = new Tally();
        tally.accept(message, 0, 32);
        Tally.number(message, 2);
        assertThatThrownBy(() -> tally.accept(message, 0, 32)).hasMessageContaining("message 1");
        Tally.number(message, 1);
        message.putByte(13, (byte) 1);
        assertThatThrownBy(() -> tally.accept(message, 0, 32)).hasMessageContaining("message 1");
    }

    @Test
    void aMissedTargetIsSaidAndRemembered() {
        StringWriter text = new StringWriter();
        Report report = new Report(new PrintWriter(text));
        report.atLeast("rate", 2, 2);
        assertThat(report.hasMissed()).isFalse();
        report.atMost("time", 2.1, 2);
        assertThat(report.hasMissed()).isTrue();
        assertThat(text.toString()).containsOnlyOnce("MISSED");
    }

    @Test
    void aStoreReplaysAllThatItRecorded() throws InterruptedException {
        try (SlipringStore store =
                new SlipringStore(root.resolve("topics"), root.resolve("disk"), TopicOptions.defaults())) {
            store.record(new UnsafeBuffer(new byte[32]), 1000);
            Tally tally = new Tally();
            store.replay(tally, 1000);
            assertThat(tally.count()).isEqualTo(1000);
        }
    }
}
