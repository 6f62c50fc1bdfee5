package dev.slipring.perf.soak;

import com.sun.management.OperatingSystemMXBean;
import dev.slipring.broker.Broker;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.WaitSet;
import dev.slipring.perf.compare.Workspace;
import java.io.IOException;
import java.io.PrintWriter;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.IntConsumer;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** What it costs one JVM to have many topics, each with a publisher and a subscription asleep in one wait set. */
@Command(
        name = "many-topics",
        description = "Measures the time to create, attach and close, and descriptors, mappings and idle CPU, with many"
                + " topics in one JVM.")
public final class ManyTopicsBenchmark implements Callable<Integer> {
    private static final TopicOptions SMALL = TopicOptions.defaults()
            .cells(64)
            .arenaBytes(64 << 10)
            .maxPublishers(2)
            .maxSubscriptions(2);
    private static final int MAX_TOPICS = 20_000;
    private static final int WARM_UP_TOPICS = 300;
    private static final String ROW = "%7s  %9s  %9s  %8s  %11s  %8s  %8s%n";

    @Option(names = "--topics", paramLabel = "N", split = ",", description = "How many (default: 100,1000).")
    int[] sizes = {100, 1000};

    @Option(
            names = "--idle-seconds",
            paramLabel = "N",
            description = "How long to measure the idle JVM (default: ${DEFAULT-VALUE}).")
    int idleSeconds = 10;

    @Mixin
    Scratch scratch = new Scratch();

    @Spec
    @SuppressWarnings("NullAway.Init") // Set by picocli.
    CommandSpec spec;

    private final OperatingSystemMXBean system = (OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();

    @Override
    public Integer call() throws InterruptedException {
        CommandLine command = spec.commandLine();
        if (idleSeconds < 1 || Arrays.stream(sizes).anyMatch(size -> size < 1 || size > MAX_TOPICS)) {
            throw new ParameterException(
                    command, "--topics must be from 1 to " + MAX_TOPICS + ", and --idle-seconds at least 1");
        }
        PrintWriter out = command.getOut();
        try {
            measure(Math.min(WARM_UP_TOPICS, Arrays.stream(sizes).max().orElse(1)), Duration.ofMillis(1));
            out.printf(ROW, "topics", "create", "attach", "close", "descriptors", "mappings", "idle CPU");
            for (int size : sizes) {
                out.print(measure(size, Duration.ofSeconds(idleSeconds)));
                out.flush();
            }
            out.println("Times are for each topic: the median, and the mean for close. CPU is a share of one core.");
            return 0;
        } catch (IOException | SlipringException e) {
            command.getErr().println("slipring-perf: " + e.getMessage());
            return 1;
        }
    }

    private String measure(int size, Duration idle) throws IOException, InterruptedException {
        try (Workspace workspace = scratch.open(spec.commandLine())) {
            Path directory = workspace.path();
            long createMicros;
            try (Broker broker = Broker.embedded(directory)) {
                createMicros = medianMicros(size, i -> broker.ensureTopic("t" + i, SMALL));
            }
            long before = Count.descriptors();
            List<Topic> topics = new ArrayList<>();
            List<Publisher> publishers = new ArrayList<>();
            long attachMicros;
            long descriptors;
            int mappings;
            double idleShare;
            long closingNanos;
            try (Slipring slipring = Slipring.connect(directory)) {
                attachMicros = medianMicros(size, i -> topics.add(slipring.attach("t" + i)));
                topics.forEach(topic -> publishers.add(topic.publisher()));
                try (WaitSet all =
                        WaitSet.of(topics.stream().map(Topic::subscribe).toArray(Subscription[]::new))) {
                    idleShare = idleShare(all, idle);
                    descriptors = Count.descriptors() - before;
                    mappings = Count.mappings(directory).size();
                }
                closingNanos = System.nanoTime();
            } finally {
                Reference.reachabilityFence(publishers);
            }
            long closeMicros = (System.nanoTime() - closingNanos) / size / 1000;
            return String.format(
                    Locale.ROOT,
                    ROW,
                    size,
                    createMicros + " us",
                    attachMicros + " us",
                    closeMicros + " us",
                    descriptors,
                    mappings,
                    String.format(Locale.ROOT, "%.2f%%", 100 * idleShare));
        }
    }

    /** The first wait lets the sockets be made and the compilers finish. */
    private double idleShare(WaitSet all, Duration idle) throws InterruptedException {
        all.await(idle);
        long cpuNanos = system.getProcessCpuTime();
        long startNanos = System.nanoTime();
        if (all.await(idle)) {
            throw new IllegalStateException("an idle topic had a message");
        }
        return (system.getProcessCpuTime() - cpuNanos) / (double) (System.nanoTime() - startNanos);
    }

    private static long medianMicros(int count, IntConsumer action) {
        long[] nanos = new long[count];
        for (int i = 0; i < count; i++) {
            long startNanos = System.nanoTime();
            action.accept(i);
            nanos[i] = System.nanoTime() - startNanos;
        }
        Arrays.sort(nanos);
        return nanos[count / 2] / 1000;
    }
}
