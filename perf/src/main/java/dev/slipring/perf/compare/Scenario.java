package dev.slipring.perf.compare;

import java.io.IOException;
import java.util.List;

/** One experiment, and the targets that it is held to. */
record Scenario(String name, Experiment experiment, List<Goal> goals) {
    Scenario(String name, Experiment experiment, Goal... goals) {
        this(name, experiment, List.of(goals));
    }

    @FunctionalInterface
    interface Experiment {
        Results run(Plan plan) throws IOException, InterruptedException;
    }
}
