package dev.slipring.perf.compare.node;

import com.sun.management.ThreadMXBean;
import dev.slipring.perf.compare.transport.Payload;
import dev.slipring.perf.compare.transport.Settings;
import dev.slipring.perf.compare.transport.Transport;
import dev.slipring.perf.compare.transport.Verifier;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * One contender's part in one node. It lives in a class loader of its own, where {@link Node} calls it by reflection.
 */
public final class Player {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private static final long WARM_UP_INTERVAL_NANOS = 50_000;

    private final Histogram latencies = new Histogram(TimeUnit.MINUTES.toNanos(2), 3);
    private final Settings settings;
    private final Role role;
    private final long intervalNanos;
    private final int senders;
    private final Transport transport;
    private final Verifier verifier;
    private final Loops loops;
    private Transport.@Nullable Sender sender;
    private Transport.@Nullable Receiver receiver;
    private long start;
    private long end;
    private long sent;
    private long allocatedBytes;
    private long cpuNanos;

    public Player(Path directory, int node, String text) throws IOException {
        settings = Settings.parse(text);
        role = Role.valueOf(settings.text("role"));
        intervalNanos = settings.has("interval") ? settings.number("interval") : 0;
        senders = settings.integer("senders");
        Payload payload = new Payload(settings);
        transport = Transport.open(new Transport.Site(Files.createDirectories(directory), node, settings, payload));
        verifier = new Verifier(payload, settings.is("subscription", "lossy"), intervalNanos > 0 ? latencies : null);
        loops = new Loops(transport, verifier, settings, node);
    }

    public void listen() throws IOException {
        if (role != Role.SOURCE) {
            receiver = transport.receiver(role == Role.PING ? Transport.BACK : Transport.OUT, verifier);
        }
    }

    public void connect() throws IOException {
        if (role != Role.SINK) {
            sender = transport.sender(role == Role.PONG ? Transport.BACK : Transport.OUT);
        }
    }

    public void begin() throws IOException, InterruptedException {
        latencies.reset();
        verifier.beginSlice();
        transport.beginSlice();
    }

    /** Runs one slice, on the pinned thread. To warm up, a slow source sends fast enough for the JIT to notice. */
    public void play(long nanos, boolean warmingUp) throws IOException, InterruptedException {
        long othersCpuBefore = otherThreadsCpuNanos();
        long ownCpuBefore = THREADS.getCurrentThreadCpuTime();
        long sentBefore = loops.sent();
        long allocatedBefore = THREADS.getCurrentThreadAllocatedBytes();
        start = System.nanoTime();
        if (role == Role.SINK) {
            loops.drain(Objects.requireNonNull(receiver), senders);
        } else if (role == Role.PING) {
            loops.ping(Objects.requireNonNull(sender), Objects.requireNonNull(receiver), latencies, start + nanos);
        } else if (role == Role.PONG) {
            loops.pong(Objects.requireNonNull(sender), Objects.requireNonNull(receiver));
        } else if (intervalNanos > 0) {
            long interval = warmingUp ? Math.min(intervalNanos, WARM_UP_INTERVAL_NANOS) : intervalNanos;
            loops.pace(Objects.requireNonNull(sender), interval, start, start + nanos);
        } else {
            loops.flood(Objects.requireNonNull(sender), start + nanos);
        }
        end = System.nanoTime();
        allocatedBytes = THREADS.getCurrentThreadAllocatedBytes() - allocatedBefore;
        sent = loops.sent() - sentBefore;
        cpuNanos = THREADS.getCurrentThreadCpuTime() - ownCpuBefore;
        cpuNanos += otherThreadsCpuNanos() - othersCpuBefore;
    }

    /** Ends the slice, and returns its figures as {@link Settings}. */
    public String end() throws InterruptedException {

        transport.endSlice();
        return "start=" + start + ",end=" + end + ",sent=" + sent + ",received=" + verifier.received() + ",allocated="
                + allocatedBytes + ",cpu=" + cpuNanos + (latencies.getTotalCount() > 0 ? ",latencies=" + encode() : "");
    }

    private String encode() {
        ByteBuffer bytes = ByteBuffer.allocate(latencies.getNeededByteBufferCapacity());
        int length = latencies.encodeIntoByteBuffer(bytes);
        return Base64.getEncoder().encodeToString(Arrays.copyOf(bytes.array(), length));
    }

    /** Sums the other threads, the JVM's own too, if the scenario asks. The JDK's sum moves in steps of 10 ms. */
    private long otherThreadsCpuNanos() throws IOException {
        long sum = 0;
        if (settings.is("count-cpu", "yes")) {
            Path self = Files.readSymbolicLink(Path.of("/proc/thread-self")).getFileName();
            try (DirectoryStream<Path> threads =
                    Files.newDirectoryStream(Path.of("/proc/self/task"), thread -> !thread.endsWith(self))) {
                for (Path thread : threads) {
                    String line = Files.readString(thread.resolve("schedstat"));
                    sum += Long.parseLong(line.substring(0, line.indexOf(' ')));
                }
            }
        }
        return sum;
    }
}
