package dev.slipring.perf.recording;

import com.sun.management.ThreadMXBean;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.recording.Recording;
import dev.slipring.recording.RecordingInfo;
import dev.slipring.recording.Replay;
import dev.slipring.recording.ReplayOptions;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;

/** Sets a recording beside one ten times as large: seeking, restarting, allocation and the heap. */
final class Scaling {
    private static final int LENGTH = 256;
    private static final int FACTOR = 10;
    private static final int SEEKS = 1000;
    private static final int RESTARTS = 7;

    private final UnsafeBuffer message = new UnsafeBuffer(ByteBuffer.allocateDirect(LENGTH));
    private final Random random = new Random(1);
    private final Report report;

    private interface Trial {
        long nanos(SlipringStore store) throws InterruptedException;
    }

    Scaling(Report report) {
        this.report = report;
    }

    void run(Path memory, Path disk, long smallBytes) throws InterruptedException {
        int count = (int) (smallBytes / LENGTH);
        try (SlipringStore small = open(memory, disk, "small");
                SlipringStore large = open(memory, disk, "large")) {
            small.record(message, count);
            small.replay(new Tally(), count);
            long heap = heapInUse();
            long allocated = allocatedBytes();
            large.record(message, FACTOR * count);
            double recording = (double) (allocatedBytes() - allocated) / (FACTOR * count);
            allocated = allocatedBytes();
            large.replay(new Tally(), FACTOR * count);
            double replaying = (double) (allocatedBytes() - allocated) / (FACTOR * count);
            double growth = (double) heapInUse() / heap;

            report.line("%nA recording of %s beside one of %s", describe(large), describe(small));
            Map<SlipringStore, RecordingInfo> infos = Map.of(small, info(small), large, info(large));
            compare("seek by position", SEEKS, small, large, store -> {
                long end = Objects.requireNonNull(infos.get(store)).syncedPosition();
                return seek(store, ReplayOptions.defaults().from(random.nextLong(end)));
            });
            compare("seek by time", SEEKS, small, large, store -> {
                RecordingInfo info = Objects.requireNonNull(infos.get(store));
                Instant first = info.firstTime().orElseThrow();
                long span =
                        Duration.between(first, info.lastTime().orElseThrow()).toNanos();
                return seek(store, ReplayOptions.defaults().from(first.plusNanos(random.nextLong(span + 1))));
            });
            compare("restart", RESTARTS, small, large, store -> store.restart(message));
            // The smallest object has 16 bytes.
            report.atMost("bytes allocated for each message recorded, by all threads", recording, 1);
            report.atMost("bytes allocated for each message replayed", replaying, 1);
            report.atMost("heap in use after the large one, to that before", growth, 1.1);
        }
    }

    private static SlipringStore open(Path memory, Path disk, String name) {
        return new SlipringStore(memory.resolve(name), disk.resolve(name), SlipringStore.LARGE);
    }

    private static RecordingInfo info(SlipringStore store) {
        return Recording.open(store.directory).info();
    }

    private static String describe(SlipringStore store) {
        RecordingInfo info = info(store);
        return Sizes.format(info.bytes()) + " (segments: " + info.segments() + ")";
    }

    private void compare(String what, int trials, SlipringStore small, SlipringStore large, Trial trial)
            throws InterruptedException {
        List<Double> inSmall = new ArrayList<>();
        List<Double> inLarge = new ArrayList<>();
        for (int i = 0; i < trials; i++) {
            inSmall.add(trial.nanos(small) / 1e6);
            inLarge.add(trial.nanos(large) / 1e6);
        }
        double before = Report.median(inSmall);
        double after = Report.median(inLarge);
        report.atMost(String.format(Locale.ROOT, "%s, %.2f ms to %.2f ms", what, after, before), after / before, 2);
    }

    /** Times all from opening the recording to its first message. */
    private static long seek(SlipringStore store, ReplayOptions options) {
        long start = System.nanoTime();
        try (Replay replay = Recording.open(store.directory).replay(options)) {
            if (replay.poll(found -> {}, 1) != 1) {
                throw new IllegalStateException("a seek found no message");
            }
            return System.nanoTime() - start;
        }
    }

    private static long allocatedBytes() {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        return LongStream.of(threads.getThreadAllocatedBytes(threads.getAllThreadIds()))
                .sum();
    }

    private static long heapInUse() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP)
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }
}
