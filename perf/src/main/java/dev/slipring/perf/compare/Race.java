package dev.slipring.perf.compare;

import dev.slipring.perf.compare.node.Node;
import dev.slipring.perf.compare.node.Role;
import dev.slipring.perf.compare.transport.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Contenders that take turns in one set of JVMs.
 *
 * @param roles one for each node
 * @param settings what all contenders have in common, unless they say otherwise
 */
record Race(List<Role> roles, String settings, Duration slice, List<Metric> metrics, List<Contender> contenders)
        implements Scenario.Experiment {
    private static final Duration WARM_UP_SLICE = Duration.ofMillis(15);
    private static final Duration PACED_WARM_UP_SLICE = Duration.ofMillis(40);
    private static final int MIN_WARM_UP_SLICES = 12;
    private static final int CALM_SLICES = 4;
    private static final int CALM_COMPILING_MILLIS = 2;

    /** A scenario whose slices are longer than this has fewer rounds in proportion. */
    private static final Duration LONGEST_USUAL_SLICE = Duration.ofMillis(50);

    /** One whose slices are shorter than this has more. */
    private static final Duration SHORTEST_USUAL_SLICE = Duration.ofMillis(20);

    private static final int FEWEST_ROUNDS = 3;

    /**
     * The same code may compile to something a fifth faster or slower in another JVM, so the ratios that are judged
     * come from several forks. The contenders that are there for reference run in the first only.
     */
    @Override
    public Results run(Plan plan, Set<String> compared) throws IOException, InterruptedException {
        Map<Contender, List<Slice>> slices = new LinkedHashMap<>();
        List<Contender> field = new ArrayList<>(plan.choose(contenders));
        field.forEach(contender -> slices.put(contender, new ArrayList<>()));
        for (int fork = 0; fork < plan.forks() && !field.isEmpty(); fork++) {
            fork(plan, field, slices);
            field.removeIf(contender -> contenders.contains(contender)
                    && compared.stream().noneMatch(name -> Goal.covers(name, contender.name())));
            Collections.rotate(field, 1);
        }
        return evaluate(slices, rounds(plan));
    }

    private void fork(Plan plan, List<Contender> field, Map<Contender, List<Slice>> slices)
            throws IOException, InterruptedException {
        try (Workspace workspace = new Workspace(plan.directory());
                Crew crew = new Crew(plan.jvmFlags())) {
            for (int node = 0; node < roles.size(); node++) {
                crew.start(Node.class, workspace.path(), node, roles.size(), plan.cpuOf(node));
            }
            for (int index = 0; index < field.size(); index++) {
                enter(crew, index, field.get(index));
                warmUp(crew, index, plan.maxWarmUpSlices());
            }
            alternate(crew, field.stream().map(slices::get).toList(), rounds(plan));
            crew.dismiss();
        }
    }

    private int rounds(Plan plan) {
        if (slice.compareTo(SHORTEST_USUAL_SLICE) < 0) {
            return (int) SHORTEST_USUAL_SLICE.multipliedBy(plan.rounds()).dividedBy(slice);
        }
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
        long nanos = (Settings.parse(settings).has("interval") ? PACED_WARM_UP_SLICE : WARM_UP_SLICE).toNanos();
        long compiling = 0;
        int calm = 0;
        for (int count = 0; count < maxSlices && (count < MIN_WARM_UP_SLICES || calm < CALM_SLICES); count++) {
            long before = compiling;
            compiling = play(crew, index, nanos, true).compilingMillis();
            calm = compiling - before <= CALM_COMPILING_MILLIS ? calm + 1 : 0;
        }
    }

    /** Shuffles each round, so that no contender always inherits the caches from the same other one. */
    private void alternate(Crew crew, List<List<Slice>> slices, int rounds) throws IOException, InterruptedException {
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, slices.size()).boxed().toList());
        Random random = new Random(0);
        for (int round = 0; round < rounds; round++) {
            Collections.shuffle(order, random);
            for (int index : order) {
                slices.get(index).add(play(crew, index, slice.toNanos(), false));
            }
        }
    }

    private static Slice play(Crew crew, int index, long nanos, boolean warmingUp)
            throws IOException, InterruptedException {
        return Slice.parse(crew.ask("slice " + index + " " + nanos + " " + warmingUp));
    }

    private Results evaluate(Map<Contender, List<Slice>> slices, int rounds) {
        Results results = new Results();
        slices.forEach((contender, own) -> {
            for (Metric metric : metrics) {
                double[] values =
                        own.stream().mapToDouble(one -> one.measure(metric)).toArray();
                results.add(metric, contender.name(), Series.ofForks(values.length / rounds, values));
            }
            own.forEach(one -> results.addLatencies(contender.name(), one.latencies()));
        });
        return results;
    }
}
