package dev.slipring.perf.compare;

import java.util.Arrays;
import java.util.stream.IntStream;

/** One value for each round, in order. Immutable. */
public final class Series {
    private final int forks;
    private final double[] values;

    public Series(double... values) {
        this(1, values);
    }

    private Series(int forks, double[] values) {
        this.forks = forks;
        this.values = values.clone();
    }

    /** Makes a series of the rounds of several forks, which had equally many. */
    static Series ofForks(int forks, double[] values) {
        return new Series(forks, values);
    }

    /** Returns each fork's median. */
    Series byFork() {
        int rounds = values.length / forks;
        return new Series(IntStream.range(0, forks)
                .mapToDouble(
                        fork -> new Series(Arrays.copyOfRange(values, fork * rounds, (fork + 1) * rounds)).median())
                .toArray());
    }

    /** Returns the quantile, interpolating between the two nearest values. */
    public double quantile(double fraction) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        double rank = fraction * (sorted.length - 1);
        double below = sorted[(int) rank];
        return below + (rank - (int) rank) * (sorted[(int) Math.ceil(rank)] - below);
    }

    public double median() {
        return quantile(0.5);
    }

    public double max() {
        return quantile(1);
    }

    /** Divides round by round. A baseline of fewer values, too slow to measure as often, is repeated. */
    public Series over(Series baseline) {
        return new Series(
                forks,
                IntStream.range(0, values.length)
                        .mapToDouble(round -> values[round] / baseline.values[round % baseline.values.length])
                        .toArray());
    }
}
