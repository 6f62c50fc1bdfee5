package dev.slipring.perf.costs;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.io.IOException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** The time of a message for each kind of subscription, with a handler that reads the first word. */
public class PollCosts extends Costs {
    /** Enough that the two reads of the clock around a poll do not count, and few enough to stay in the cache. */
    private static final int MESSAGES = 1024;

    @Param({"lossless", "durable", "lossy", "group"})
    public String kind;

    private Publisher publisher;
    private Subscription subscription;
    private long sum;
    private final MessageHandler handler = message -> sum += message.payload().getLong(0);

    @Setup
    public void open() throws IOException {
        Topic topic = createTopic();
        publisher = topic.exclusivePublisher();
        subscription = topic.subscribe(
                switch (kind) {
                    case "durable" -> SubscriptionOptions.durable("costs");
                    case "lossy" -> SubscriptionOptions.lossy();
                    case "group" -> SubscriptionOptions.group("costs");
                    default -> SubscriptionOptions.lossless();
                });
    }

    @Setup(Level.Invocation)
    public void fill() {
        for (int i = 0; i < MESSAGES; i++) {
            publishOne(publisher);
        }
    }

    @Benchmark
    @OperationsPerInvocation(MESSAGES)
    public long poll() {
        if (subscription.poll(handler, MESSAGES) != MESSAGES) {
            throw new IllegalStateException("the poll did not deliver all that was published");
        }
        return sum;
    }
}
