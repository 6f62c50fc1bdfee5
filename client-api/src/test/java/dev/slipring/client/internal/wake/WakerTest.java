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
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real sockets and no sleeping thread, whose own timer could find the message first and make the wake-up needless. */
class WakerTest {
    @Test
    void sleeperIsWokenByTheTimeAnyOfSeveralThreadsReturns(@TempDir Path directory) throws Exception {
        new TopicStore(directory).create("t", TopicOptions.defaults().cells(16).arenaBytes(64 << 10), Sharing.PRIVATE);
        ExecutorService threads = Executors.newFixedThreadPool(6);
        try (Slipring slipring = Slipring.connect(directory);
                Waiter waiter = new Waiter()) {
            Reader reader = (Reader) slipring.attach("t").subscribe();
            new SocketFile(waiter, reader.topic, reader.id, 0).ensure(0);
            try (Waker waker = new Waker(reader.topic)) {
                Callable<Object> wake = Executors.callable(waker::wakeSleepers);
                for (int round = 0; round < 500; round++) {
                    reader.announceSleep();
                    var calls = Collections.nCopies(6, wake).stream()
                            .map(threads::submit)
                            .toList();
                    if (round % 7 == 0) {
                        Waker.closeDeadConnections();
                    }
                    calls.get(round % 6).get();
                    assertThat(waiter.block(0)).as("woken in round %d", round).isTrue();
                    for (Future<Object> call : calls) {
                        call.get();
                    }
                    while (waiter.block(0)) {
                        waiter.prepare();
                    }
                }
            }
        } finally {
            threads.shutdown();
        }
    }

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
