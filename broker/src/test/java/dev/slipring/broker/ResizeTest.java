package dev.slipring.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Batch;
import dev.slipring.client.LastValues;
import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.testing.Await;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResizeTest {
    private static final TopicOptions SMALL = TopicOptions.defaults()
            .cells(16)
            .arenaBytes(64 << 10)
            .maxPublishers(4)
            .maxSubscriptions(8);
    private static final int TAGS = 6;
    private static final int VALUE_BYTES = 3000;

    @TempDir
    Path directory;

    private Broker broker;
    private Slipring slipring;

    // What the topic must hold.
    private final Queue<String> unread = new ArrayDeque<>();
    private final Set<String> unfinished = new HashSet<>();
    private final Map<Integer, String> latest = new HashMap<>();

    @BeforeEach
    void open() {
        broker = Broker.embedded(directory);
        slipring = Slipring.connect(directory);
    }

    @AfterEach
    void close() {
        slipring.close();
        broker.close();
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void nothingIsLostOrRepeatedAcrossRandomResizes(long seed) throws Exception {
        Random random = new Random(seed);
        broker.ensureTopic("t", SMALL.lastValues(TAGS, VALUE_BYTES));
        long id = slipring.stats("t").id();
        int refused = 0;
        int rounds = 60;
        for (int round = 0; round < rounds; round++) {
            traffic(random);
            TopicStats before = slipring.stats("t");
            TopicOptions wanted = SMALL.cells(8 << random.nextInt(5))
                    .cellSize(64 << random.nextInt(4))
                    .arenaBytes((1L + random.nextInt(3)) << 16)
                    .maxSubscriptions(8 + random.nextInt(8))
                    .lastValues(TAGS + random.nextInt(20), VALUE_BYTES + random.nextInt(100));
            try {
                broker.resizeTopic("t", wanted);
            } catch (SlipringException e) {
                assertThat(e.reason()).as(e.getMessage()).isEqualTo(Reason.LIMIT_REACHED);
                wanted = before.options();
                refused++;
            }
            TopicStats after = slipring.stats("t");
            assertThat(after.options()).isEqualTo(wanted);
            assertThat(List.of(after.id(), after.tail(), retries(after)))
                    .containsExactly(id, before.tail(), retries(before));
            assertThat(new TopicStore(directory).check("t").problems()).isEmpty();
        }
        assertThat(refused).isBetween(1, rounds - 10);

        try (Topic topic = slipring.attach("t")) {
            read(topic, Integer.MAX_VALUE);
            Subscription worker = topic.subscribe(SubscriptionOptions.group("workers"));
            Await.until("the jobs", () -> worker.poll(this::finish, 100) == 0 && unfinished.isEmpty());
        }
        assertThat(unread).isEmpty();
    }

    private static long retries(TopicStats topic) {
        return topic.subscriptions().stream()
                .mapToLong(TopicStats.Cursor::retries)
                .sum();
    }

    private void traffic(Random random) {
        try (Topic topic = slipring.attach("t")) {
            LastValues values = topic.lastValues();
            latest.forEach((tag, payload) -> {
                assertThat(values.lookUp(tag)).isEqualTo(LastValues.Status.CURRENT);
                assertThat(describe(values.value())).isEqualTo(payload);
            });
            read(topic, random.nextInt(60));
            work(topic, random);
            Publisher[] publishers = {topic.publisher(), topic.publisher()};
            for (int count = random.nextInt(30); count > 0; count--) {
                publish(publishers[count % 2], random);
            }
        }
    }

    private void publish(Publisher publisher, Random random) {
        Batch batch = publisher.batch();
        List<byte[]> payloads = new ArrayList<>();
        for (int count = random.nextInt(4) == 0 ? 3 : 1; count > 0; count--) {
            byte[] payload = new byte[random.nextInt(random.nextBoolean() ? 300 : VALUE_BYTES)];
            random.nextBytes(payload);
            payloads.add(payload);
            batch.add(payload.length % TAGS, payload);
        }
        long position = payloads.size() == 1
                ? publisher.tryPublish(payloads.get(0).length % TAGS, payloads.get(0))
                : batch.tryCommit();
        for (int index = 0; position >= 0 && index < payloads.size(); index++) {
            byte[] payload = payloads.get(index);
            unread.add(position + ":" + index + " " + describe(payload));
            unfinished.add(position + ":" + index + " " + describe(payload));
            latest.put(payload.length % TAGS, describe(payload));
        }
    }

    private void read(Topic topic, int limit) {
        try (Subscription audit = topic.subscribe(SubscriptionOptions.durable("audit"))) {
            int left = limit;
            while (left > 0 && !unread.isEmpty()) {
                int count = audit.poll(message -> assertThat(describe(message)).isEqualTo(unread.remove()), left);
                assertThat(count).isPositive();
                left -= count;
            }
        }
    }

    /** Leaves some jobs failed, and some batches half done. */
    private void work(Topic topic, Random random) {
        try (Subscription worker =
                topic.subscribe(SubscriptionOptions.group("workers").maxBackoff(Duration.ofMillis(1)))) {
            for (int count = random.nextInt(80); count > 0; count--) {
                try {
                    worker.poll(
                            message -> {
                                if (random.nextInt(8) == 0) {
                                    throw new UnsupportedOperationException();
                                }
                                finish(message);
                            },
                            1);
                } catch (UnsupportedOperationException expected) {
                    // It stays unfinished.
                }
            }
        }
    }

    private void finish(Message message) {
        assertThat(unfinished.remove(describe(message))).as(describe(message)).isTrue();
    }

    private static String describe(Message message) {
        return message.position() + ":" + message.batchIndex() + " " + describe(message.payload());
    }

    private static String describe(DirectBuffer payload) {
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes);
        return describe(bytes);
    }

    private static String describe(byte[] payload) {
        return payload.length + " " + Arrays.hashCode(payload);
    }

    @Test
    void brokerGoesOnKeepingLastValuesAfterAResizeOrARefusal() {
        TopicOptions options = SMALL.lastValues(TAGS);
        broker.ensureTopic("t", options);
        try (Topic topic = slipring.attach("t")) {
            topic.subscribe();
            assertThatThrownBy(() -> broker.resizeTopic("t", options.cells(64))).hasMessageContaining("a subscriber");
        }
        assertThat(slipring.stats("t").clients()).map(TopicStats.Client::role).containsExactly(TopicStats.Role.BROKER);

        broker.resizeTopic("t", options.cells(64));

        assertThat(slipring.stats("t").clients()).map(TopicStats.Client::role).containsExactly(TopicStats.Role.BROKER);
        assertThat(broker.ensureTopic("t", options.cells(64))).isFalse();
    }

    @Test
    void anotherBrokerIsNamed() {
        broker.ensureTopic("t", SMALL.lastValues(TAGS));
        try (Broker other = Broker.embedded(directory)) {
            assertThatThrownBy(() -> other.resizeTopic("t", SMALL.cells(64).lastValues(TAGS)))
                    .hasMessageContainingAll("a broker that keeps its last values in process", "Stop that");
        }
    }

    @Test
    void valuesThatAreOnlyInTheRingAreNotDropped() {
        TopicOptions options = SMALL.lastValues(TAGS);
        try (Broker creator = Broker.embedded(directory)) {
            creator.ensureTopic("t", options);
        }
        try (Topic topic = slipring.attach("t");
                Publisher publisher = topic.publisher()) {
            for (int i = 0; i < 12; i++) {
                publisher.tryPublish(i == 0 ? 1 : 2, new byte[1]);
            }
        }

        assertThatThrownBy(() -> broker.resizeTopic("t", options.cells(8))).hasMessageContaining("Run a broker");

        broker.ensureTopic("t");
        broker.resizeTopic("t", options.cells(8));
        assertThat(slipring.attach("t").lastValues().lookUp(1)).isEqualTo(LastValues.Status.CURRENT);
    }

    @Test
    void interruptIsKeptAndDoesNotFailIt() {
        broker.ensureTopic("t", SMALL);
        Thread.currentThread().interrupt();
        try {
            broker.resizeTopic("t", SMALL.cells(64));
        } finally {
            assertThat(Thread.interrupted()).isTrue();
        }
        assertThat(slipring.stats("t").options().cells()).isEqualTo(64);
    }
}
