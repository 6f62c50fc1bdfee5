package dev.slipring.client.internal.wake;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.subscribe.Reader;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real sockets and no sleeping thread, whose own timer could find the message first and make the wake-up needless. */
class WakerTest {
    @ParameterizedTest
    @CsvSource({"false,1", "true,1", "false,120", "true,120"})
    void publishWakesOnlyWhoAskedHoweverLongThePath(boolean exclusive, int nameLength, @TempDir Path parent) {
        Path directory = parent.resolve("d".repeat(nameLength));
        new TopicStore(directory)
                .create("t", TopicOptions.defaults().cells(1024).arenaBytes(64 << 10), Sharing.PRIVATE);
        try (Slipring slipring = Slipring.connect(directory);
                Waiter waiter = new Waiter()) {
            Topic topic = slipring.attach("t");
            Reader reader = (Reader) topic.subscribe();
            Publisher publisher = exclusive ? topic.exclusivePublisher() : topic.publisher();
            assertThat(new SocketFile(waiter, reader.topic, reader.id, 0).ensure(0))
                    .isTrue();
            for (int round = 0; round < 500; round++) {
                waiter.prepare();
                boolean asks = round % 2 == 0;
                if (asks) {
                    reader.announceSleep();
                }
                assertThat(publisher.tryPublish(0, new byte[0])).isEqualTo(round);
                assertThat(waiter.block(0)).isEqualTo(asks);
            }
        }
    }
}
