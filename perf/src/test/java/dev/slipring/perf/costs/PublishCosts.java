package dev.slipring.perf.costs;

import dev.slipring.client.Batch;
import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.Topic;
import java.io.IOException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** The time of a message for its publisher, with no subscription. */
public class PublishCosts extends Costs {
    @Param({"shared", "exclusive"})
    public String kind;

    private Publisher publisher;
    private Batch batch;

    @Setup
    public void open() throws IOException {
        Topic topic = createTopic();
        publisher = kind.equals("exclusive") ? topic.exclusivePublisher() : topic.publisher();
        batch = publisher.batch();
    }

    @Benchmark
    public void publish() {
        publishOne(publisher);
    }

    /** Writes the first word only. */
    @Benchmark
    public void claim() {
        try (Claim claim = publisher.tryClaim(bytes)) {
            claim.buffer().putLong(0, 1);
            check(claim.tryCommit(0));
        }
    }

    @Benchmark
    @OperationsPerInvocation(BATCH_MESSAGES)
    public void batch() {
        publishBatch(batch);
    }
}
