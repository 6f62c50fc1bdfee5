package dev.slipring.cli.command.pipe;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.slipring.broker.Broker;
import dev.slipring.cli.Run;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/**
 * A small topic for the tests of publish and tail. Payloads are written as strings with one character for each byte.
 */
abstract class PipeFixture {
    static final int CELLS = 256;
    static final int MAX_LENGTH = 128 << 10;

    @TempDir
    Path temp;

    Path directory;
    Topic topic;
    private Slipring slipring;

    @BeforeEach
    void createTopic() {
        directory = temp.resolve("topics");
        try (Broker broker = Broker.embedded(directory)) {
            broker.ensureTopic(
                    "t",
                    TopicOptions.defaults()
                            .cells(CELLS)
                            .arenaBytes(4 * MAX_LENGTH)
                            .maxPublishers(8)
                            .maxSubscriptions(8));
        }
        slipring = Slipring.connect(directory);
        topic = slipring.attach("t");
    }

    @AfterEach
    void detach() {
        slipring.close();
    }

    Run publish(Object... options) {
        return Run.of(arguments("publish", options));
    }

    Run tail(Object... options) {
        return Run.of(arguments("tail", options));
    }

    Object[] arguments(String command, Object... options) {
        return Stream.concat(Stream.of(command, "t", "--dir", directory), Stream.of(options))
                .toArray();
    }

    void send(int tag, List<String> payloads) throws InterruptedException {
        try (Publisher publisher = topic.publisher()) {
            for (String payload : payloads) {
                publisher.publish(tag, bytes(payload), Await.PATIENCE);
            }
        }
    }

    /** Returns the payloads that the topic holds. */
    List<String> kept() {
        List<String> payloads = new ArrayList<>();
        try (Subscription subscription =
                topic.subscribe(SubscriptionOptions.lossless().fromEarliest())) {
            subscription.poll(
                    message -> {
                        byte[] payload = new byte[message.length()];
                        message.payload().getBytes(0, payload);
                        payloads.add(new String(payload, ISO_8859_1));
                    },
                    Integer.MAX_VALUE);
        }
        return payloads;
    }

    void awaitSubscribers(int count) {
        Await.until(count + " subscribers", () -> topic.subscriberCount() == count);
    }

    Path file(String name, byte[] content) throws IOException {
        return Files.write(temp.resolve(name), content);
    }

    static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }

    static List<String> numbers(int from, int to) {
        return IntStream.range(from, to).mapToObj(Integer::toString).toList();
    }

    static String lines(List<String> lines) {
        return String.join("\n", lines) + "\n";
    }
}
