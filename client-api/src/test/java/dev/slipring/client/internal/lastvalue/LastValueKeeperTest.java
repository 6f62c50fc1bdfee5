package dev.slipring.client.internal.lastvalue;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Slipring;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.testing.Await;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LastValueKeeperTest {
    @Test
    void keeperThatFailedIsStartedAgain(@TempDir Path directory) throws Exception {
        TopicOptions options =
                TopicOptions.defaults().cells(8).arenaBytes(64 << 10).lastValues(4, 8);
        new TopicStore(directory).create("failing", options, Sharing.PRIVATE);
        try (Slipring slipring = Slipring.connect(directory)) {
            AttachedTopic topic = (AttachedTopic) slipring.attach("failing");
            LastValueTable table = new LastValueTable(topic.shared());
            // Client 1 is a publisher, so the keeper takes the table for damaged.
            assertThat(table.succeed(0, 1)).isTrue();
            topic.keepLastValues();
            Await.until(
                    "the keeper to end",
                    () -> Thread.getAllStackTraces().keySet().stream()
                            .noneMatch(thread -> thread.getName().equals("slipring-last-values-failing")));
            assertThat(table.succeed(1, 0)).isTrue();
            topic.publisher().publish(1, new byte[1], Await.PATIENCE);

            Await.until("the table to be written", () -> {
                topic.keepLastValues();
                return table.position() == 1;
            });
        }
    }
}
