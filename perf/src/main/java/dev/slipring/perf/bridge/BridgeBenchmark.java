package dev.slipring.perf.bridge;

import dev.slipring.bridge.internal.Address;
import dev.slipring.bridge.internal.Media;
import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.agrona.IoUtil;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Alternates the bridge and plain Aeron, each with one thread and one embedded driver at either end. */
@Command(name = "bridge", description = "Compare the bridge's throughput with plain Aeron UDP's, on loopback.")
public final class BridgeBenchmark implements Callable<Integer> {
    private static final int MAX_SIZE = 512 << 10;
    private static final int WARM_UP_ROUNDS = 3;

    @Option(
            names = "--sizes",
            split = ",",
            paramLabel = "BYTES",
            description = "Message sizes, from 16 to 524288. Default: 32,1024,65536.")
    List<Integer> sizes = List.of(32, 1024, 65_536);

    @Option(names = "--rounds", paramLabel = "N", description = "Measured turns of each. Default: 9.")
    int rounds = 9;

    @Option(names = "--millis", paramLabel = "MS", description = "The length of a turn. Default: 400.")
    int millis = 400;

    @Option(names = "--port", paramLabel = "PORT", description = "The first of three free UDP ports. Default: 17400.")
    int port = 17_400;

    @Spec
    @SuppressWarnings("NullAway.Init") // Set by picocli.
    CommandSpec command;

    @Override
    public Integer call() throws IOException {
        if (rounds < 1 || millis < 1 || sizes.stream().anyMatch(size -> size < 2 * Long.BYTES || size > MAX_SIZE)) {
            throw new ParameterException(
                    command.commandLine(), "--rounds and --millis must be positive, and --sizes 16 to " + MAX_SIZE);
        }
        print("%8s %16s %16s %8s %s", "bytes", "Aeron msg/s", "bridge msg/s", "ratio", "range of ratios");
        Path shm = Path.of("/dev/shm");
        Path parent = Files.isDirectory(shm) ? shm : Path.of(System.getProperty("java.io.tmpdir"));
        for (int size : sizes) {
            Path directory = Files.createTempDirectory(parent, "slipring-perf-");
            try {
                compare(directory, size);
            } finally {
                IoUtil.delete(directory.toFile(), true);
            }
        }
        return 0;
    }

    private void compare(Path directory, int size) {
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory);
                Media plainNear = Media.embedded(directory);
                Media plainFar = Media.embedded(directory);
                Media near = Media.embedded(directory);
                Media far = Media.embedded(directory)) {
            broker.ensureTopic("source");
            broker.ensureTopic("copy");
            Flow plain = new Flow.Plain(size, plainNear, plainFar, address(2));
            Flow bridged =
                    new Flow.Bridged(size, near, far, address(0), slipring.attach("source"), slipring.attach("copy"));
            double[] plainRates = new double[rounds];
            double[] bridgeRates = new double[rounds];
            double[] ratios = new double[rounds];
            for (int round = -WARM_UP_ROUNDS; round < rounds; round++) {
                int slot = Math.max(0, round);
                plainRates[slot] = rate(plain, plainNear, plainFar);
                bridgeRates[slot] = rate(bridged, near, far);
                ratios[slot] = bridgeRates[slot] / plainRates[slot];
            }
            double ratio = sortForMedian(ratios);
            print(
                    "%8d %,16.0f %,16.0f %8.2f %.2f to %.2f",
                    size, sortForMedian(plainRates), sortForMedian(bridgeRates), ratio, ratios[0], ratios[rounds - 1]);
        }
    }

    private Address address(int offset) {
        return Address.toListenOn(Integer.toString(port + offset));
    }

    /** Returns the messages received in a second, over one turn. */
    private double rate(Flow flow, Media near, Media far) {
        long before = flow.received();
        long startNanos = System.nanoTime();
        long turnNanos = TimeUnit.MILLISECONDS.toNanos(millis);
        BooleanSupplier over = () -> System.nanoTime() - startNanos >= turnNanos;
        CompletableFuture<Void> sending =
                CompletableFuture.runAsync(() -> near.drive(flow::send, over), task -> new Thread(task).start());
        try {
            far.drive(flow::receive, over);
            return (flow.received() - before) * 1e9 / (System.nanoTime() - startNanos);
        } finally {
            sending.join();
        }
    }

    private static double sortForMedian(double[] values) {
        Arrays.sort(values);
        return (values[(values.length - 1) / 2] + values[values.length / 2]) / 2;
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is no dependency of this project.
    private void print(String format, Object... values) {
        command.commandLine().getOut().println(String.format(Locale.ROOT, format, values));
    }
}
