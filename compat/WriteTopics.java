import dev.slipring.broker.Broker;
import dev.slipring.client.Batch;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.ring.internal.RingWriter;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/** Runs on release 0.1.0. Writes small topics in every state that a kill can leave, and halts with all of it open. */
public final class WriteTopics {
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final TopicOptions SMALL = TopicOptions.defaults()
            .arenaBytes(64 << 10)
            .maxPublishers(4)
            .maxSubscriptions(8)
            .maxRetained(2);

    /** A client that the program drops would be closed for it. */
    private static final List<Object> OPEN = new ArrayList<>();

    private static Path directory;
    private static int payloads;

    public static void main(String[] arguments) throws Exception {
        directory = Path.of(arguments[0]);
        create("empty", SMALL.cells(8));
        messages(create("messages", SMALL.cells(32)));
        exclusive(create("exclusive", SMALL.cells(8)));
        packed(create("packed", SMALL.cells(1024)));
        jobs(create("jobs", SMALL.cells(8)));
        values(create("values", SMALL.cells(8).lastValues(4, 100)));
        stale(create("stale", SMALL.cells(8).lastValues(4, 100)));
        Runtime.getRuntime().halt(0);
    }

    /** Every kind of entry and hole in a ring's second lap, and every kind of reader in mid-stream. */
    private static void messages(Topic topic) throws Exception {
        Publisher publisher = keep(topic.publisher());
        for (int i = 0; i < 40; i++) {
            publish(publisher, i, i % 3 == 0 ? 300 : 10);
        }
        keep(topic.subscribe(SubscriptionOptions.durable("unread").fromLatest())).close();
        Subscription midBatch = keep(topic.subscribe(SubscriptionOptions.durable("mid-batch").fromLatest()));
        Subscription manual = keep(topic.subscribe(SubscriptionOptions.durable("manual").fromLatest().manualAcknowledge()));
        Subscription lossless = keep(topic.subscribe());
        Subscription lossy = keep(topic.subscribe(SubscriptionOptions.lossy()));

        for (int length : new int[] {5000, 0, 1, 48, 49, 200, 256, 257}) {
            publish(publisher, -length, length);
        }
        batch(publisher, 3, 8);
        batch(publisher, 5, 100, 0, 700, 13);
        midBatch.poll(message -> {}, 12);
        manual.poll(message -> {}, 3);
        manual.acknowledge();
        manual.poll(message -> {}, 3);
        lossless.poll(message -> keep(message.retain()), 1);
        lossy.poll(message -> {}, 2);

        // A hole whose publisher has been cleaned up after, one whose publisher is still there, and an open claim.
        Publisher stalled = keep(topic.publisher());
        RingWriter writer = takeCell(topic, stalled);
        publish(publisher, 1, 20);
        topic.endPosition();
        step(writer, "commit");
        takeCell(topic, stalled);
        publish(publisher, 2, 20);
        topic.endPosition();
        takeCell(topic, keep(topic.publisher()));
        publish(publisher, 3, 20);
        keep(publisher.claim(1000, PATIENCE)).buffer().putLong(0, -1);
    }

    private static void exclusive(Topic topic) throws Exception {
        Publisher publisher = keep(topic.exclusivePublisher());
        for (int i = 0; i < 11; i++) {
            publish(publisher, i, 30 * i);
        }
    }

    /** An arena that two publishers have filled more tightly than one could, and none of it read. */
    private static void packed(Topic topic) throws Exception {
        topic.subscribe(SubscriptionOptions.durable("unread")).close();
        Publisher[] publishers = {keep(topic.publisher()), keep(topic.publisher())};
        int[] lengths = {128, 192, 128, 64};
        int count = 0;
        while (publishers[count % 2].tryPublish(count, payload(lengths[count % 4])) >= 0) {
            count++;
        }
    }

    /** Jobs in the hands of workers, which the ring has left behind, and one that a worker gave back. */
    private static void jobs(Topic topic) throws Exception {
        Publisher publisher = keep(topic.publisher());
        Subscription worker = keep(topic.subscribe(SubscriptionOptions.group("workers")));
        publish(publisher, 1, 2000);
        stickAt(topic, 0);
        publish(publisher, 2, 10);
        stickAt(topic, 0);
        batch(publisher, 30, 300, 3, 70);
        stickAt(topic, 2);
        for (int i = 0; i < 100; i++) {
            publish(publisher, 100 + i, 3000);
            worker.poll(message -> {}, 1);
        }
        publish(publisher, 3, 500);
        stickAt(topic, 0);
        publish(publisher, 4, 600);
        for (int tries = 0; tries < 2; tries++) {
            try {
                worker.poll(
                        message -> {
                            throw new UnsupportedOperationException();
                        },
                        1);
            } catch (UnsupportedOperationException expected) {
                // The job waits for another worker.
            }
        }
        publish(publisher, 5, 10);
        publish(publisher, 6, 100);
        topic.subscribe(SubscriptionOptions.group("others")).close();
    }

    /** Values that are only in the table, one that is too large, and more tags than rows. Its broker is killed. */
    private static void values(Topic topic) throws Exception {
        keep(Broker.embedded(directory)).ensureTopic(topic.name());
        Publisher publisher = keep(topic.publisher());
        publish(publisher, 1, 10);
        batch(publisher, 5, 100);
        publish(publisher, 2, 101);
        publish(publisher, 3, 0);
        publish(publisher, 4, 10);
        for (int i = 0; i < 20; i++) {
            publish(publisher, 3, 60);
        }
        topic.drain(PATIENCE);
    }

    /** A table that has missed messages, since no broker was running. */
    private static void stale(Topic topic) throws Exception {
        Publisher publisher = keep(topic.publisher());
        try (Broker broker = Broker.embedded(directory)) {
            broker.ensureTopic(topic.name());
            publish(publisher, 1, 10);
            publish(publisher, 2, 80);
        }
        for (int i = 0; i < 20; i++) {
            publish(publisher, 2 + i % 2, 60);
        }
    }

    private static Topic create(String name, TopicOptions options) {
        try (Broker broker = Broker.embedded(directory)) {
            broker.ensureTopic(name, options);
        }
        return keep(keep(Slipring.connect(directory)).attach(name));
    }

    /** Starts a worker that takes the next entry and never returns from one of its messages. */
    private static void stickAt(Topic topic, int batchIndex) throws InterruptedException {
        Subscription worker = keep(topic.subscribe(SubscriptionOptions.group("workers")));
        CountDownLatch stuck = new CountDownLatch(1);
        MessageHandler handler = message -> {
            while (message.batchIndex() == batchIndex) {
                stuck.countDown();
                LockSupport.park();
            }
        };
        new Thread(() -> worker.poll(handler, batchIndex + 1)).start();
        stuck.await();
    }

    /** Does the first half of a publish, which the public API never leaves undone. */
    private static RingWriter takeCell(Topic topic, Publisher owner) throws Exception {
        RingWriter writer = RingWriter.shared(((AttachedTopic) topic).shared().ring, clientNumber(owner));
        step(writer, "claim");
        return writer;
    }

    private static int clientNumber(Publisher publisher) throws Exception {
        var id = publisher.getClass().getSuperclass().getDeclaredField("id");
        id.setAccessible(true);
        return id.getInt(publisher);
    }

    private static void step(RingWriter writer, String name) throws Exception {
        Method step = writer.getClass().getDeclaredMethod(name);
        step.setAccessible(true);
        step.invoke(writer);
    }

    private static void publish(Publisher publisher, int tag, int length) throws InterruptedException {
        publisher.publish(tag, payload(length), PATIENCE);
    }

    private static void batch(Publisher publisher, int... lengths) throws InterruptedException {
        Batch batch = publisher.batch();
        for (int length : lengths) {
            batch.add(length, payload(length));
        }
        batch.commit(PATIENCE);
    }

    private static byte[] payload(int length) {
        byte[] payload = new byte[length];
        payloads++;
        for (int i = 0; i < length; i++) {
            payload[i] = (byte) (payloads + i * (1 + payloads / 256));
        }
        return payload;
    }

    private static <T> T keep(T open) {
        OPEN.add(open);
        return open;
    }
}
