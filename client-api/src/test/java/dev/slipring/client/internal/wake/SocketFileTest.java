package dev.slipring.client.internal.wake;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What happens to a subscriber's socket, and its repair. The clock is the test's own. */
class SocketFileTest {
    private static final long LATER = TimeUnit.MINUTES.toNanos(2);

    @TempDir
    Path directory;

    private final Waiter waiter = new Waiter();
    private Slipring slipring;
    private Topic topic;
    private Reader reader;
    private Publisher publisher;
    private SocketFile socket;
    private Path path;

    @BeforeEach
    void open() {
        new TopicStore(directory).create("t", TopicOptions.defaults().cells(16).arenaBytes(64 << 10), Sharing.PRIVATE);
        slipring = Slipring.connect(directory);
        topic = slipring.attach("t");
        reader = (Reader) topic.subscribe();
        publisher = topic.publisher();
        socket = new SocketFile(waiter, reader.topic, reader.id, 0);
        path = reader.topic.sideFiles.socket(reader.id);
    }

    @AfterEach
    void close() {
        waiter.close();
        slipring.close();
    }

    private boolean publishWakes(Reader sleeping) {
        while (waiter.block(0)) {
            waiter.prepare();
        }
        sleeping.announceSleep();
        assertThat(publisher.tryPublish(0, new byte[0])).isNotNegative();
        return waiter.block(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"removed", "replaced", "locked"})
    void socketThatWasTamperedWithIsMadeAgain(String how) throws IOException {
        assertThat(socket.ensure(0)).isTrue();
        if (how.equals("locked")) {
            Files.setPosixFilePermissions(path, Set.of());
        } else {
            Files.delete(path);
        }
        if (how.equals("replaced")) {
            Files.createFile(path);
        }

        assertThat(socket.verify()).isFalse();
        assertThat(socket.ensure(0)).isTrue();
        assertThat(publishWakes(reader)).isTrue();
    }

    @Test
    void publisherThatMissesTheSocketHasItRepaired() throws IOException {
        socket.ensure(0);
        Files.delete(path);
        assertThat(publishWakes(reader)).isFalse();

        assertThat(socket.ensure(0)).isTrue();
        assertThat(socket.isInDoubt(0)).isFalse();
        assertThat(publishWakes(reader)).isTrue();
    }

    @Test
    void publisherThatCannotReachASoundSocketPutsTheSubscriberOnATimerForAWhile() {
        socket.ensure(0);
        reader.topic.sleepers.reportUnreached(reader.id, reader.topic.sleepers.address(reader.id));

        assertThat(socket.ensure(0)).isTrue();
        assertThat(socket.isInDoubt(1)).isTrue();
        assertThat(socket.isInDoubt(LATER)).isFalse();
    }

    @Test
    void subscriberCarriesOnWhileItsSocketCannotBeMadeAndMakesItWhenItCan() throws Exception {
        Path obstacle = Files.createDirectories(path.resolve("in the way"));
        assertThat(socket.ensure(0)).isFalse();
        assertThat(reader.poll(message -> {}, 1, Duration.ofMillis(20))).isZero();
        FutureTask<Integer> wait = new FutureTask<>(() -> reader.poll(message -> {}, 1, Await.PATIENCE));
        Thread thread = new Thread(wait);
        thread.start();
        Await.until("the reader to sleep", () -> thread.getState() == Thread.State.TIMED_WAITING);
        publisher.tryPublish(0, new byte[0]);
        assertThat(wait.get()).isOne();

        Files.delete(obstacle);
        assertThat(socket.ensure(LATER)).isTrue();
        assertThat(publishWakes(reader)).isTrue();
    }

    @Test
    void sharedSocketOutlastsTheSubscriberThatBoundIt() {
        Reader second = (Reader) topic.subscribe();
        socket.ensure(0);
        new SocketFile(waiter, second.topic, second.id, 0).ensure(0);
        reader.close();
        socket.release();

        assertThat(path).doesNotExist();
        assertThat(publishWakes(second)).isTrue();
    }
}
