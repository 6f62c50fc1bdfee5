package dev.slipring.perf.lastvalues;

import dev.slipring.broker.Broker;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The JVM of the broker and the publisher. It publishes every tag and writes a byte; on reading a byte it goes on
 * publishing; and it exits when its input ends. Each value begins with its tag.
 */
final class Source {
    static final String TOPIC = "values";
    static final int VALUE_BYTES = 32;

    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final long PAUSE_NANOS = 50_000;

    private final UnsafeBuffer value = new UnsafeBuffer(new byte[VALUE_BYTES]);
    private final Publisher publisher;
    private final int tags;

    private Source(Publisher publisher, int tags) {
        this.publisher = publisher;
        this.tags = tags;
    }

    /** Takes the directory, the number of tags and the messages per second. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Path directory = Path.of(arguments[0]);
        int tags = Integer.parseInt(arguments[1]);
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory)) {
            broker.ensureTopic(TOPIC, TopicOptions.defaults().lastValues(tags, VALUE_BYTES));
            Topic topic = slipring.attach(TOPIC);
            Source source = new Source(topic.exclusivePublisher(), tags);
            for (int tag = 0; tag < tags; tag++) {
                source.publish(tag);
            }
            topic.drain(PATIENCE);
            System.out.println();
            if (System.in.read() >= 0) {
                source.publishUntilInputEnds(Integer.parseInt(arguments[2]));
            }
        }
    }

    private void publishUntilInputEnds(int perSecond) throws IOException, InterruptedException {
        Thread thread = new Thread(() -> publishAt(perSecond));
        thread.start();
        System.in.readAllBytes();
        thread.interrupt();
        thread.join();
    }

    private void publishAt(int perSecond) {
        Random random = new Random(2);
        long startNanos = System.nanoTime();
        try {
            for (long sent = 0; ; LockSupport.parkNanos(PAUSE_NANOS)) {
                for (long due = (long) ((System.nanoTime() - startNanos) / 1e9 * perSecond) + 1; sent < due; sent++) {
                    publish(random.nextInt(tags));
                }
            }
        } catch (InterruptedException e) {
            // The run is over.
        }
    }

    private void publish(int tag) throws InterruptedException {
        value.putInt(0, tag);
        publisher.publish(tag, value, 0, VALUE_BYTES, PATIENCE);
    }
}
