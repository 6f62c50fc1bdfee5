package dev.slipring.examples.marketdata;

import java.util.Locale;
import org.HdrHistogram.Histogram;

/** How long messages took over one path. On Linux, all JVMs of a host read the same clock with {@code nanoTime}. */
final class Latency {
    private final String path;
    private final Histogram nanos = new Histogram(3);

    Latency(String path) {
        this.path = path;
    }

    void recordSince(long startNanos) {
        nanos.recordValue(Math.max(0, System.nanoTime() - startNanos));
    }

    @Override
    public String toString() {
        if (nanos.getTotalCount() == 0) {
            return String.format("%-16s no messages", path);
        }
        return String.format(
                Locale.ROOT,
                "%-16s p50 %.1f  p90 %.1f  p99 %.1f  p99.9 %.1f  max %.1f",
                path,
                micros(50),
                micros(90),
                micros(99),
                micros(99.9),
                micros(100));
    }

    private double micros(double percentile) {
        return nanos.getValueAtPercentile(percentile) / 1000.0;
    }
}
