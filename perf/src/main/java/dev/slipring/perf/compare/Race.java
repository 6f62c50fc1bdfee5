package dev.slipring.perf.compare;

import dev.slipring.perf.compare.node.Node;
import dev.slipring.perf.compare.node.Role;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * Contenders that take turns in one set of JVMs.
 *
 * @param roles one for each node
 * @param settings what all contenders have in common, unless they say otherwise
 */
record Race(List<Role> roles, String settings, Duration slice, List<Metric> metrics, List<Contender> contenders)
        implements Scenario.Experiment {
    private static final Duration LONGEST_WARM_UP_SLICE = Duration.ofMillis(60);
    private static final int MIN_WARM_UP_SLICES = 12;
    private static final int CALM_SLICES = 4;
    private static final int CALM_COMPILING_MILLIS = 2;

    /** A scenario whose slices are longer than this has fewer rounds in proportion. */
    private static final Duration LONGEST_USUAL_SLICE = Duration.ofMillis(50);

    private static final int FEWEST_ROUNDS = 3;

    @Override
    public Results run(Plan plan) throws IOException, InterruptedException {
        List<Contender> chosen = plan.choose(contenders);
        if (chosen.isEmpty()) {
            return new Results();
        }
        List<List<Slice>> slices;
        try (Workspace workspace = new Workspace(plan.directory());
                Crew crew = new Crew(plan.jvmFlags())) {
            for (int node = 0; node < roles.size(); node++) {
                crew.start(Node.class, workspace.path(), node, roles.size(), plan.cpuOf(node));
            }
            for (int index = 0; index < chosen.size(); index++) {
                enter(crew, index, chosen.get(index));
                warmUp(crew, index, plan.maxWarmUpSlices());
            }
            slices = alternate(crew, chosen.size(), rounds(plan));
            crew.dismiss();
        }
        return evaluate(chosen, slices);
    }

    private int rounds(Plan plan) {
        long affordable = LONGEST_USUAL_SLICE.multipliedBy(plan.rounds()).dividedBy(slice);
        return (int) Math.min(plan.rounds(), Math.max(FEWEST_ROUNDS, affordable));
    }

    private void enter(Crew crew, int index, Contender contender) throws IOException, InterruptedException {
        String common = settings + "," + contender.settings() + ",senders=" + Collections.frequency(roles, Role.SOURCE);
        crew.ask(node -> "load " + common + ",role=" + roles.get(node));
        crew.ask("listen " + index);
        crew.ask("connect " + index);
    }

    /** Runs a contender until the compilers have had next to nothing to do for a while. */
    private void warmUp(Crew crew, int index, int maxSlices) throws IOException, InterruptedException {
        long nanos = Math.min(slice.toNanos(), LONGEST_WARM_UP_SLICE.toNanos());
        long compiling = 0;
        int calm = 0;
        for (int count = 0; count < maxSlices && (count < MIN_WARM_UP_SLICES || calm < CALM_SLICES); count++) {
            long before = compiling;
            compiling = play(crew, index, nanos, true).compilingMillis();
            calm = compiling - before <= CALM_COMPILING_MILLIS ? calm + 1 : 0;
        }
    }

    /** Shuffles each round, so that no contender always inherits the caches from the same other one. */
    private List<List<Slice>> alternate(Crew crew, int count, int rounds) throws IOException, InterruptedException {
        List<Integer> order = new ArrayList<>(IntStream.range(0, count).boxed().toList());
        List<List<Slice>> slices =
                order.stream().<List<Slice>>map(index -> new ArrayList<>()).toList();
        Random random = new Random(0);
        for (int round = 0; round < rounds; round++) {
            Collections.shuffle(order, random);
            for (int index : order) {
                slices.get(index).add(play(crew, index, slice.toNanos(), false));
            }
        }
        return slices;
    }

    private static Slice play(Crew crew, int index, long nanos, boolean warmingUp)
            throws IOException, InterruptedException {
        return Slice.parse(crew.ask("slice " + index + " " + nanos + " " + warmingUp));
    }

    private Results evaluate(List<Contender> chosen, List<List<Slice>> slices) {
        Results results = new Results();
        for (int index = 0; index < chosen.size(); index++) {
            String name = chosen.get(index).name();
            List<Slice> own = slices.get(index);
            for (Metric metric : metrics) {
                results.add(
                        metric,
                        name,
                        new Series(own.stream()
                                .mapToDouble(one -> one.measure(metric))
                                .toArray()));
            }
            own.forEach(one -> results.addLatencies(name, one.latencies()));
        }
        return results;
    }
}
