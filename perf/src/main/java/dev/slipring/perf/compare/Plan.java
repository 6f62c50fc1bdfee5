package dev.slipring.perf.compare;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * What the command line chose for every scenario.
 *
 * @param forks how many sets of JVMs to start, one after another
 * @param rounds in each fork
 * @param prefixes the beginnings of the names of the contenders to run; none for all
 * @param trials variants to add, each as {@code CONTENDER:KEY=VALUE/VALUE,...}
 */
record Plan(
        Path directory,
        int forks,
        int rounds,
        int maxWarmUpSlices,
        List<Integer> cpus,
        List<String> jvmFlags,
        List<String> prefixes,
        List<String> trials) {

    boolean includes(String contender) {
        return prefixes.isEmpty() || prefixes.stream().anyMatch(contender::startsWith);
    }

    List<Contender> choose(List<Contender> all) {
        List<Contender> chosen =
                new ArrayList<>(all.stream().filter(one -> includes(one.name())).toList());
        for (String trial : trials) {
            String[] parts = trial.split(":", 2);
            Contender base = all.stream()
                    .filter(one -> parts.length == 2 && one.name().equals(parts[0]))
                    .findAny()
                    .orElseThrow(() -> new IllegalArgumentException("cannot try '" + trial
                            + "': it must begin with a colon after one of "
                            + all.stream().map(Contender::name).toList()));
            chosen.addAll(base.variants(parts[1]));
        }
        return chosen;
    }

    /** Node 0 has the first CPU to itself, if there are several. The other nodes share out the rest. */
    int cpuOf(int node) {
        return node == 0 || cpus.size() == 1 ? cpus.get(0) : cpus.get(1 + (node - 1) % (cpus.size() - 1));
    }
}
