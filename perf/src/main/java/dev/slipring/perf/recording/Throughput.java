package dev.slipring.perf.recording;

import dev.slipring.client.TopicOptions;
import dev.slipring.recording.Recording;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;

/** Records and replays one length of message with each store in turn, for some rounds, and compares the medians. */
final class Throughput {
    private static final int REPLAYS = 2;

    private enum Contender {
        SLIPRING("Slipring, topic of 192 MiB", "syncs, CRC32C"),
        DEFAULT_TOPIC("Slipring, default topic", "syncs, CRC32C"),
        CHRONICLE("Chronicle Queue", "no sync, no checksum"),
        AERON("Aeron Archive, defaults", "no sync, no checksum"),
        SAFE_AERON("Aeron Archive, sync level 1", "syncs, CRC32C");

        private final String title;
        private final String safety;

        Contender(String title, String safety) {
            this.title = title;
            this.safety = safety;
        }

        Store open(Path memory, Path directory) {
            return switch (this) {
                case SLIPRING -> new SlipringStore(memory, directory, SlipringStore.LARGE);
                case DEFAULT_TOPIC -> new SlipringStore(memory, directory, TopicOptions.defaults());
                case CHRONICLE -> new ChronicleStore(directory);
                case AERON, SAFE_AERON -> new AeronStore(memory, directory, this == SAFE_AERON);
            };
        }
    }

    private final Path memory;
    private final Path directory;
    private final UnsafeBuffer message;
    private final Map<Contender, List<Double>> recorded = new EnumMap<>(Contender.class);
    private final Map<Contender, List<Double>> replayed = new EnumMap<>(Contender.class);
    private final List<Double> plain = new ArrayList<>();
    private double bytesPerMessage;

    Throughput(Path memory, Path disk, int length) {
        this.memory = memory.resolve("throughput");
        this.directory = disk.resolve("throughput");
        this.message = new UnsafeBuffer(ByteBuffer.allocateDirect(length));
    }

    /** Runs one round of so many messages. */
    void round(int messages, boolean counts) throws Exception {
        for (Contender contender : Contender.values()) {
            // These two wait for a sync every few MiB, so a shorter run gives the same rate.
            int count =
                    contender == Contender.DEFAULT_TOPIC || contender == Contender.SAFE_AERON ? messages / 4 : messages;
            try (Store store = contender.open(memory, directory)) {
                long start = System.nanoTime();
                store.record(message, count);
                double recordRate = count * 1e9 / (System.nanoTime() - start);
                double replayRate = 0;
                for (int replay = 0; replay < REPLAYS; replay++) {
                    Tally tally = new Tally();
                    replayRate = Math.max(replayRate, count * 1e9 / store.replay(tally, count));
                    if (tally.count() != count) {
                        throw new IllegalStateException(
                                contender.title + " replayed " + tally.count() + " of " + count);
                    }
                }
                if (contender == Contender.SLIPRING) {
                    bytesPerMessage = (double) Recording.open(directory).info().bytes() / count;
                }
                if (counts) {
                    recorded.computeIfAbsent(contender, any -> new ArrayList<>())
                            .add(recordRate);
                    replayed.computeIfAbsent(contender, any -> new ArrayList<>())
                            .add(replayRate);
                }
            }
            IoUtil.delete(memory.toFile(), false);
            IoUtil.delete(directory.toFile(), false);
            settle();
        }
        if (counts) {
            plain.add(PlainFile.rate(directory, (long) (bytesPerMessage * messages)));
            settle();
        }
    }

    /** Lets the file system finish a deletion, so that the next contender's first sync does not pay for it. */
    private void settle() throws IOException {
        System.gc();
        try (FileChannel parent = FileChannel.open(Objects.requireNonNull(directory.getParent()))) {
            parent.force(true);
        }
    }

    void report(Report report) {
        report.line(
                "%n%-30s %-22s %22s %12s",
                message.capacity() + " B, million messages/s", "", "record (range)", "replay");
        for (Contender contender : Contender.values()) {
            List<Double> rates = Objects.requireNonNull(recorded.get(contender));
            report.line(
                    "%-30s %-22s %6.2f (%5.2f to %5.2f) %12.2f",
                    contender.title,
                    contender.safety,
                    Report.median(rates) / 1e6,
                    Collections.min(rates) / 1e6,
                    Collections.max(rates) / 1e6,
                    median(replayed, contender) / 1e6);
        }
        double disk = Report.median(plain) / bytesPerMessage;
        report.line(
                "%-30s %-22s %6.2f (%.0f MB/s)",
                "plain file, the same bytes", "syncs, no checksum", disk / 1e6, Report.median(plain) / 1e6);
        double ours = median(recorded, Contender.SLIPRING);
        double chronicle = median(recorded, Contender.CHRONICLE);
        double aeron = Math.max(median(recorded, Contender.AERON), median(recorded, Contender.SAFE_AERON));
        double wanted = Math.max(2 * chronicle, aeron);
        if (ours < wanted && disk < wanted) {
            report.line(
                    "  the disk is the limit; recording is %.2f of Chronicle's and %.2f of Aeron's",
                    ours / chronicle, ours / aeron);
            report.atLeast("recording, to the plain file", ours / disk, 0.8);
        } else {
            report.atLeast("recording, to Chronicle Queue", ours / chronicle, 2);
            report.atLeast("recording, to the faster Aeron Archive", ours / aeron, 1);
        }
        double fastest = Stream.of(Contender.CHRONICLE, Contender.AERON, Contender.SAFE_AERON)
                .mapToDouble(contender -> median(replayed, contender))
                .max()
                .orElseThrow();
        report.atLeast("replay, to the fastest of the others", median(replayed, Contender.SLIPRING) / fastest, 1.5);
    }

    private static double median(Map<Contender, List<Double>> rates, Contender contender) {
        return Report.median(Objects.requireNonNull(rates.get(contender)));
    }
}
