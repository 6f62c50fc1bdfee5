package dev.slipring.perf.compare;

import dev.slipring.perf.compare.transport.Settings;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.List;
import java.util.stream.LongStream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramIterationValue;

/** What the nodes reported of one contender's turn. Their clocks are one, the host's monotonic clock. */
record Slice(List<Settings> nodes) {
    static Slice parse(List<String> replies) {
        return new Slice(replies.stream().map(Settings::parse).toList());
    }

    double measure(Metric metric) {
        return switch (metric) {
            case MEDIAN -> quantile(latencies(), 0.5);
            case P99 -> quantile(latencies(), 0.99);
            case RATE -> all("sent").sum() * 1e9 / nanos();
            case ALLOCATED -> (double) all("allocated").sum() / all("sent").sum();
            case CPU -> 100.0 * nodes.get(nodes.size() - 1).number("cpu") / nanos();
            case STALL -> throw new IllegalArgumentException("a slice has no stall");
        };
    }

    /** Returns how many milliseconds the nodes' compilers have worked since they started. */
    long compilingMillis() {
        return all("compiling").sum();
    }

    /** Returns the time from the first node's start until the last one had received everything. */
    private long nanos() {
        return all("end").max().orElseThrow() - all("start").min().orElseThrow();
    }

    private LongStream all(String key) {
        return nodes.stream().mapToLong(node -> node.number(key));
    }

    Histogram latencies() {
        Histogram sum = new Histogram(3);
        for (Settings node : nodes) {
            if (node.has("latencies")) {
                byte[] bytes = Base64.getDecoder().decode(node.text("latencies"));
                sum.add(Histogram.decodeFromByteBuffer(ByteBuffer.wrap(bytes), 0));
            }
        }
        return sum;
    }

    /**
     * Returns a quantile that interpolates between recorded values, each standing at the middle of its ties. The clock
     * may tick in steps of 10 ns, which would make the plain median of a round trip jump by several percent.
     */
    static double quantile(Histogram histogram, double fraction) {
        double wanted = fraction * (double) histogram.getTotalCount();
        double lastRank = 0;
        double lastValue = (double) histogram.getMinValue();
        for (HistogramIterationValue step : histogram.recordedValues()) {
            double rank = (double) step.getTotalCountToThisValue() - (double) step.getCountAtValueIteratedTo() / 2;
            double value = (double) step.getValueIteratedTo();
            if (rank >= wanted) {
                return lastValue + (value - lastValue) * (wanted - lastRank) / (rank - lastRank);
            }
            lastRank = rank;
            lastValue = value;
        }
        return lastValue;
    }
}
