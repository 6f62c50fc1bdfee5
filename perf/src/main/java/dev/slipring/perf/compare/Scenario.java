package dev.slipring.perf.compare;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** One experiment, and the targets that it is held to. */
record Scenario(String name, Experiment experiment, List<Goal> goals) {
    Scenario(String name, Experiment experiment, Goal... goals) {
        this(name, experiment, List.of(goals));
    }

    Results run(Plan plan) throws IOException, InterruptedException {
        Set<String> compared = new HashSet<>();
        for (Goal goal : goals) {
            if (goal.baseline() != null) {
                compared.addAll(List.of(goal.contender(), goal.baseline()));
            }
        }
        return experiment.run(plan, compared);
    }

    @FunctionalInterface
    interface Experiment {
        /** Measures. {@code compared} names the contenders whose ratios the targets are about. */
        Results run(Plan plan, Set<String> compared) throws IOException, InterruptedException;
    }
}
