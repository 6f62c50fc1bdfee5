package dev.slipring.perf.compare;

import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A target for one of Slipring's contenders, on its own figure or on its ratio to a baseline. */
record Goal(Metric metric, String contender, @Nullable String baseline, Rule rule, double target) {
    /** Ends the name of a baseline that stands for the fastest of all whose names begin with it. */
    static final String PAUSING = ", pausing";

    enum Rule {
        RATIO_AT_MOST("ratio <="),
        RATIO_AT_LEAST("ratio >="),
        MEDIAN_AT_MOST("median <="),
        WORST_AT_MOST("worst <=");

        final String text;

        Rule(String text) {
            this.text = text;
        }

        boolean isOnRatio() {
            return this == RATIO_AT_MOST || this == RATIO_AT_LEAST;
        }
    }

    static Goal atMost(double ratio, Metric metric, Contender contender, Contender baseline) {
        return new Goal(metric, contender.name(), baseline.name(), Rule.RATIO_AT_MOST, ratio);
    }

    static Goal rateAtLeast(double ratio, Contender contender, Contender baseline) {
        return new Goal(Metric.RATE, contender.name(), baseline.name(), Rule.RATIO_AT_LEAST, ratio);
    }

    static boolean covers(String name, String contender) {
        return name.endsWith(PAUSING) ? contender.startsWith(name) : contender.equals(name);
    }

    private static @Nullable Series best(Map<String, Series> measured, String name) {
        return measured.entrySet().stream()
                .filter(entry -> covers(name, entry.getKey()))
                .map(Map.Entry::getValue)
                .max(Comparator.comparingDouble(Series::median))
                .orElse(null);
    }

    /** Returns nothing if a contender that the verdict needs was left out. */
    Optional<Row> judge(String scenario, Results results) {
        Map<String, Series> measured = results.of(metric);
        Series ours = measured.get(contender);
        Series theirs = baseline == null ? null : best(measured, baseline);
        if (ours == null || (theirs == null && rule.isOnRatio())) {
            return Optional.empty();
        }
        return Optional.of(new Row(scenario, this, ours, theirs));
    }
}
