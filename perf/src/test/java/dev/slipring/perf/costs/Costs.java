package dev.slipring.perf.costs;

import dev.slipring.broker.Broker;
import dev.slipring.client.Batch;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * What the benchmarks of one thread share: a default topic, and messages to put in it. No line travels between cores.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(value = 3, jvmArgsAppend = "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED")
@Warmup(iterations = 4, time = 250, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 4, time = 150, timeUnit = TimeUnit.MILLISECONDS)
public abstract class Costs {
    static final int BATCH_MESSAGES = 32;

    @Param({"32", "256"})
    public int bytes;

    private Path directory;
    private Slipring slipring;
    private UnsafeBuffer payload;

    final Topic createTopic() throws IOException {
        payload = new UnsafeBuffer(BufferUtil.allocateDirectAligned(bytes, BitUtil.CACHE_LINE_LENGTH));
        directory = Files.createTempDirectory(Path.of("/dev/shm"), "slipring-costs-");
        try (Broker broker = Broker.embedded(directory)) {
            broker.ensureTopic("costs");
        }
        slipring = Slipring.connect(directory);
        return slipring.attach("costs");
    }

    @TearDown
    public void deleteTopic() {
        slipring.close();
        IoUtil.delete(directory.toFile(), false);
    }

    final void publishOne(Publisher publisher) {
        check(publisher.tryPublish(0, payload, 0, bytes));
    }

    final void publishBatch(Batch batch) {
        for (int i = 0; i < BATCH_MESSAGES; i++) {
            batch.add(0, payload, 0, bytes);
        }
        check(batch.tryCommit());
    }

    static void check(long position) {
        if (position == Publisher.BACK_PRESSURED) {
            throw new IllegalStateException("the topic is full, so the time is not that of a publish");
        }
    }
}
