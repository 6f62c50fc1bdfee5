package dev.slipring.perf.compare;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.HdrHistogram.Histogram;

/** What one scenario measured, by contender, in the order in which they were added. */
final class Results {
    private final Map<Metric, Map<String, Series>> series = new EnumMap<>(Metric.class);
    private final Map<String, Histogram> latencies = new LinkedHashMap<>();

    Results add(Metric metric, String contender, Series values) {
        series.computeIfAbsent(metric, absent -> new LinkedHashMap<>()).put(contender, values);
        return this;
    }

    void addLatencies(String contender, Histogram slice) {
        latencies.computeIfAbsent(contender, absent -> new Histogram(3)).add(slice);
    }

    Map<String, Series> of(Metric metric) {
        return series.getOrDefault(metric, Map.of());
    }

    /** Returns the latencies of all rounds together. */
    Map<String, Histogram> latencies() {
        return latencies;
    }
}
