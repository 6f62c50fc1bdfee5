package dev.slipring.perf.compare;

import java.util.Arrays;
import java.util.stream.IntStream;

/** One value for each round, in order. Immutable. */
final class Series {
    private final double[] values;

    Series(double... values) {
        this.values = values.clone();
    }

    /** Returns the quantile, interpolating between the two nearest values. */
    double quantile(double fraction) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        double rank = fraction * (sorted.length - 1);
        double below = sorted[(int) rank];
        return below + (rank - (int) rank) * (sorted[(int) Math.ceil(rank)] - below);
    }

    double median() {
        return quantile(0.5);
    }

    double max() {
        return quantile(1);
    }

    /** Divides round by round. A baseline of fewer values, too slow to measure as often, is repeated. */
    Series over(Series baseline) {
        return new Series(IntStream.range(0, values.length)
                .mapToDouble(round -> values[round] / baseline.values[round % baseline.values.length])
                .toArray());
    }
}
