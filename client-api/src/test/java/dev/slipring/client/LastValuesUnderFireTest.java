package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.LastValues.Status;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** Message {@code n} has the tag {@code n % TAGS}, and repeats {@code n} to a length that depends on it. */
class LastValuesUnderFireTest extends TopicFixture {
    private static final int TAGS = 50;
    private static final TopicOptions OPTIONS = SMALL.cells(1024).lastValues(TAGS, 128);

    private final AtomicLong published = new AtomicLong();
    private final AtomicBoolean stop = new AtomicBoolean();

    public static final class BrokerProcess {
        public static void main(String[] arguments) throws Exception {
            ((AttachedTopic) Slipring.connect(Path.of(arguments[0])).attach("t")).keepLastValues();
            System.out.println("ready");
            System.in.read();
        }
    }

    private Child startBroker() throws Exception {
        Child broker = Child.java(BrokerProcess.class, directory);
        assertThat(broker.readLine()).isEqualTo("ready");
        return broker;
    }

    private Future<?> startPublishing(Topic topic) {
        return inThread(() -> {
            UnsafeBuffer payload = new UnsafeBuffer(new byte[128]);
            try (Publisher publisher = topic.exclusivePublisher()) {
                for (long n = 0; !stop.get(); published.set(++n)) {
                    for (int i = 0; i < length(n); i += Long.BYTES) {
                        payload.putLong(i, n);
                    }
                    publisher.publish((int) (n % TAGS), payload, 0, length(n), Await.PATIENCE);
                }
            }
            return null;
        });
    }

    private static int length(long n) {
        return (int) (1 + n % 13) * Long.BYTES;
    }

    private static long number(int tag, DirectBuffer payload) {
        long n = payload.getLong(0);
        assertThat(n % TAGS).isEqualTo(tag);
        assertThat(payload.capacity()).isEqualTo(length(n));
        assertThat(payload.getLong(payload.capacity() - Long.BYTES)).isEqualTo(n);
        return n;
    }

    private void awaitLaps() {
        long goal = published.get() + 3 * OPTIONS.cells();
        Await.until("more laps", () -> published.get() > goal);
    }

    private void assertAllCurrent(LastValues values) {
        for (int tag = 0; tag < TAGS; tag++) {
            long before = published.get();
            assertThat(values.lookUp(tag)).isEqualTo(Status.CURRENT);
            assertThat(number(tag, values.value())).isGreaterThanOrEqualTo(before - TAGS);
        }
    }

    /** The snapshot must be the last message of each tag below one cut, and the rest must follow on from it. */
    private static void assertSnapshotJoinsTheStream(Topic topic) throws InterruptedException {
        long[] numbers = new long[4 * TAGS];
        int[] count = {0};
        MessageHandler note = message -> {
            if (message.tag() >= 0) {
                numbers[count[0]++] = number(message.tag(), message.payload());
            }
        };
        try (Subscription subscription =
                topic.subscribe(SubscriptionOptions.lossless().fromSnapshot())) {
            while (count[0] < numbers.length) {
                subscription.poll(note, 1, Await.PATIENCE);
            }
        }
        Arrays.sort(numbers, 0, TAGS);
        for (int i = 1; i < numbers.length; i++) {
            assertThat(numbers[i]).isEqualTo(numbers[0] + i);
        }
    }

    @Test
    void killedBrokerIsSucceededWithNothingLost() throws Exception {
        Topic topic = create(OPTIONS.lastValues(TAGS + 1, 128));
        LastValues values = topic.lastValues();
        long[] latest = new long[TAGS];
        Arrays.fill(latest, -1);
        MessageHandler rising = message -> {
            if (message.tag() >= 0) {
                long n = number(message.tag(), message.payload());
                assertThat(n).isGreaterThan(latest[message.tag()]);
                latest[message.tag()] = n;
            }
        };
        Subscription conflating = topic.subscribe(SubscriptionOptions.conflating());
        try (Publisher once = topic.publisher()) {
            once.tryPublish(-1, new byte[1]);
        }
        Child broker = startBroker();
        try {
            Future<?> publishing = startPublishing(topic);
            for (int kill = 0; kill < 2; kill++) {
                Child victim = broker;
                try (victim) {
                    broker = startBroker();
                    awaitLaps();
                }
                awaitLaps();
                for (int round = 0; round < 20; round++) {
                    assertAllCurrent(values);
                    assertSnapshotJoinsTheStream(topic);
                    conflating.poll(rising, 7);
                }
            }
            stop.set(true);
            publishing.get();
        } finally {
            stop.set(true);
            broker.close();
        }

        conflating.poll(rising, Integer.MAX_VALUE);
        assertThat(Arrays.stream(latest).min()).hasValue(published.get() - TAGS);
        assertThat(values.lookUp(-1)).isEqualTo(Status.CURRENT);
    }

    @Test
    void pausedBrokerBlocksNoReaderAndDeadOneNoPublisher() throws Exception {
        Topic topic = create(OPTIONS);
        try (Child broker = startBroker()) {
            Future<?> publishing = startPublishing(topic);
            awaitLaps();
            broker.signal("STOP");
            assertAllCurrent(topic.lastValues());

            broker.kill();
            awaitLaps();
            stop.set(true);
            publishing.get();
        } finally {
            stop.set(true);
        }
        assertAllCurrent(topic.lastValues());
        assertThat(topic.lastValues().lookUp(TAGS)).isEqualTo(Status.UNKNOWN);
    }
}
