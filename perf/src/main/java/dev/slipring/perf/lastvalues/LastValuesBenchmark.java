package dev.slipring.perf.lastvalues;

import com.sun.management.ThreadMXBean;
import dev.slipring.client.LastValues;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.agrona.IoUtil;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Reads a last-value topic that a {@link Source} in another JVM fills. */
@Command(
        name = "last-values",
        description = "Measures look-ups and snapshots of a last-value topic, at rest and while publishing goes on.")
public final class LastValuesBenchmark implements Callable<Integer> {
    /** Look-ups are timed in short chains, since reading the clock takes about as long as one. */
    private static final int CHAIN = 16;

    private static final int CHAINS = 50_000;
    private static final int CACHED_TAGS = 1000;
    private static final int SCRAMBLE = 0x2C1B3C6D;
    private static final int SNAPSHOTS = 30;
    private static final int WARM_UP_ROUNDS = 2;
    private static final int MAX_TAGS = 1_000_000;

    @Option(names = "--tags", paramLabel = "N", description = "How many tags. Default: ${DEFAULT-VALUE}.")
    int tags = 100_000;

    @Option(names = "--rate", paramLabel = "N", description = "Messages per second. Default: ${DEFAULT-VALUE}.")
    int rate = 1_000_000;

    private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (tags < 1 || tags > MAX_TAGS || rate < 1) {
            System.err.println("slipring-perf: --tags must be from 1 to " + MAX_TAGS + ", and --rate at least 1.");
            return 2;
        }
        Path memory = Path.of("/dev/shm");
        Path directory = Files.createTempDirectory(
                Files.isWritable(memory) ? memory : Path.of(System.getProperty("java.io.tmpdir")), "slipring-values-");
        Runtime.getRuntime().addShutdownHook(new Thread(() -> IoUtil.delete(directory.toFile(), true)));
        Process source = startSource(directory);
        try (Slipring slipring = Slipring.connect(directory)) {
            if (source.getInputStream().read() < 0) {
                return 1;
            }
            measure(slipring.attach(Source.TOPIC), source);
        } finally {
            source.getOutputStream().close();
        }
        return source.waitFor();
    }

    private Process startSource(Path directory) throws IOException {
        return new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Source.class.getName(),
                        directory.toString(),
                        Integer.toString(tags),
                        Integer.toString(rate))
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
    }

    private void measure(Topic topic, Process source) throws IOException {
        LastValues values = topic.lastValues();
        System.out.println(tags + " tags, values of " + Source.VALUE_BYTES + " bytes");
        reportLookUps("at rest", values);

        source.getOutputStream().write(1);
        source.getOutputStream().flush();
        reportLookUps("publishing", values);
        long startPosition = topic.endPosition();
        long startNanos = System.nanoTime();
        System.out.println(warm(() -> snapshots(topic)));
        System.out.printf(
                Locale.ROOT,
                "published during the snapshots: %.0f messages/s%n",
                (topic.endPosition() - startPosition) * 1e9 / (System.nanoTime() - startNanos));
    }

    private void reportLookUps(String when, LastValues values) {
        System.out.println(warm(() -> lookUps("look-up in cache, " + when, values, Math.min(tags, CACHED_TAGS))));
        System.out.println(warm(() -> lookUps("look-up of any tag, " + when, values, tags)));
    }

    private static String warm(Supplier<String> round) {
        String result = "";
        for (int i = 0; i <= WARM_UP_ROUNDS; i++) {
            result = round.get();
        }
        return result;
    }

    /** Each look-up needs the value of the one before, so their cache misses cannot overlap. */
    private String lookUps(String label, LastValues values, int range) {
        long[] nanos = new long[CHAINS];
        long allocated = -threads.getCurrentThreadAllocatedBytes();
        int tag = 0;
        for (int chain = 0; chain < CHAINS; chain++) {
            long startNanos = System.nanoTime();
            tag = lookUpChain(values, tag + chain, range);
            nanos[chain] = System.nanoTime() - startNanos;
        }
        allocated += threads.getCurrentThreadAllocatedBytes();
        Arrays.sort(nanos);
        return String.format(
                Locale.ROOT,
                "%-31s median %d ns, p99 %d ns, %d bytes allocated in %d look-ups",
                label,
                nanos[CHAINS / 2] / CHAIN,
                nanos[CHAINS * 99 / 100] / CHAIN,
                allocated,
                CHAINS * CHAIN);
    }

    private static int lookUpChain(LastValues values, int seed, int range) {
        int last = seed;
        for (int i = 0; i < CHAIN; i++) {
            int tag = (int) ((Integer.toUnsignedLong((last + seed + i) * SCRAMBLE) * range) >>> Integer.SIZE);
            LastValues.Status status = values.lookUp(tag);
            if (status != LastValues.Status.CURRENT) {
                throw new IllegalStateException("tag " + tag + " is " + status);
            }
            last = values.value().getInt(0);
        }
        return last;
    }

    private String snapshots(Topic topic) {
        long[] nanos = new long[SNAPSHOTS];
        long opening = 0;
        long polling = 0;
        for (int i = 0; i < SNAPSHOTS; i++) {
            TagSum sum = new TagSum();
            long atStart = threads.getCurrentThreadAllocatedBytes();
            long startNanos = System.nanoTime();
            try (Subscription subscription =
                    topic.subscribe(SubscriptionOptions.lossless().fromSnapshot())) {
                long whenOpen = threads.getCurrentThreadAllocatedBytes();
                int count = subscription.poll(sum, tags);
                nanos[i] = System.nanoTime() - startNanos;
                polling += threads.getCurrentThreadAllocatedBytes() - whenOpen;
                opening += whenOpen - atStart;
                if (count != tags || sum.total != (long) tags * (tags - 1) / 2) {
                    throw new IllegalStateException("a snapshot of " + count + " values was not one of each tag");
                }
            }
        }
        Arrays.sort(nanos);
        return String.format(
                Locale.ROOT,
                "%-31s median %.1f ms, worst of %d %.1f ms, %d bytes allocated in polling, %.1f MiB for each copy",
                "snapshot, publishing",
                nanos[SNAPSHOTS / 2] / 1e6,
                SNAPSHOTS,
                nanos[SNAPSHOTS - 1] / 1e6,
                polling,
                opening / (double) SNAPSHOTS / (1 << 20));
    }

    private static final class TagSum implements MessageHandler {
        long total;

        @Override
        public void onMessage(Message message) {
            total += message.payload().getInt(0);
        }
    }
}
