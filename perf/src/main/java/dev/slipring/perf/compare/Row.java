package dev.slipring.perf.compare;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A goal with what was measured for it. */
record Row(
        String scenario, Goal goal, Series ours, @Nullable Series theirs) {
    /** Returns Slipring's figure: the median over the rounds, or the worst of them if the goal is about that. */
    double figure() {
        return goal.rule() == Goal.Rule.WORST_AT_MOST ? ours.max() : ours.median();
    }

    Optional<Series> baseline() {
        return Optional.ofNullable(theirs);
    }

    Optional<Series> ratios() {
        return baseline().map(ours::over);
    }

    /** Returns the ratio of the fork that did worst, if the goal is on a ratio. */
    Optional<Double> worstFork() {
        return ratios().filter(all -> goal.rule().isOnRatio())
                .map(all -> all.byFork().quantile(goal.rule() == Goal.Rule.RATIO_AT_LEAST ? 0 : 1));
    }

    boolean met() {
        double value = goal.rule().isOnRatio() ? ratios().orElseThrow().median() : figure();
        return goal.rule() == Goal.Rule.RATIO_AT_LEAST ? value >= goal.target() : value <= goal.target();
    }
}
