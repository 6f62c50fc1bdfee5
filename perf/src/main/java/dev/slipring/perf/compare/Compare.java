package dev.slipring.perf.compare;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The {@code compare} command. */
@Command(
        name = "compare",
        sortOptions = false,
        description = {
            "Measure Slipring beside Aeron IPC and others, against its targets.",
            "Needs Linux, with taskset and setpriv. A missed target is reported, and is not an error."
        })
public final class Compare implements Callable<Integer> {
    private static final int FULL_FORKS = 3;
    private static final Path STATUS = Path.of("/proc/self/status");

    @Spec
    @SuppressWarnings("NullAway.Init")
    CommandSpec spec;

    @Option(names = "--quick", description = "Run each scenario in one set of JVMs instead of " + FULL_FORKS + ".")
    boolean quick;

    @Option(
            names = "--only",
            paramLabel = "SCENARIO",
            split = ",",
            completionCandidates = ScenarioNames.class,
            description = "Run only these of ${COMPLETION-CANDIDATES}; or rtt-N or stream-N for any size.")
    List<String> only = new ArrayList<>();

    @Option(names = "--json", paramLabel = "FILE", description = "Also write the table of targets as JSON.")
    @Nullable
    Path json;

    @Option(names = "--charts", paramLabel = "DIR", description = "Draw SVG charts into this directory.")
    @Nullable
    Path charts;

    @Option(
            names = "--rounds",
            paramLabel = "N",
            description = "Run this many rounds in each set of JVMs. Default: ${DEFAULT-VALUE}.")
    int rounds = 15;

    @Option(
            names = "--warm-up",
            paramLabel = "N",
            description = "Warm each contender up for this many slices at most. Default: ${DEFAULT-VALUE}.")
    int maxWarmUpSlices = 80;

    @Option(
            names = "--contenders",
            paramLabel = "PREFIX",
            split = ",",
            description = "Run only contenders whose names begin so, such as slipring,aeron.")
    List<String> prefixes = new ArrayList<>();

    @Option(
            names = "--try",
            paramLabel = "VARIANTS",
            description = "Add variants of a contender, such as aeron-exclusive:term=1m/4m,send=offer/claim.")
    List<String> trials = new ArrayList<>();

    @Option(names = "--jvm-arg", paramLabel = "FLAG", description = "Give every child JVM this flag too.")
    List<String> jvmFlags = new ArrayList<>();

    @Option(
            names = "--cpus",
            paramLabel = "CPU",
            split = ",",
            description = "Pin the measured threads to these CPUs. Default: the first that this process may use.")
    List<Integer> cpus = new ArrayList<>();

    @Option(
            names = "--dir",
            paramLabel = "DIR",
            description = "Keep the temporary shared memory here. Default: ${DEFAULT-VALUE}.")
    Path directory = Path.of("/dev/shm");

    static final class ScenarioNames implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Scenarios.all().stream().map(Scenario::name).iterator();
        }
    }

    @Override
    public Integer call() throws InterruptedException {
        try {
            List<Scenario> scenarios = scenarios();
            run(scenarios, plan());
            return 0;
        } catch (IllegalArgumentException e) {
            throw new ParameterException(spec.commandLine(), String.valueOf(e.getMessage()), e);
        } catch (IOException e) {
            spec.commandLine().getErr().println("slipring-perf: " + e);
            return 1;
        }
    }

    private void run(List<Scenario> scenarios, Plan plan) throws IOException, InterruptedException {
        PrintWriter out = spec.commandLine().getOut();
        Map<String, Results> byScenario = new LinkedHashMap<>();
        List<Row> rows = new ArrayList<>();
        // Writing first finds a bad path before minutes are spent, and writing often keeps what a failed run had.
        save(rows);
        if (charts != null) {
            Files.createDirectories(charts);
        }
        for (Scenario scenario : scenarios) {
            Results results = scenario.run(plan);
            byScenario.put(scenario.name(), results);
            scenario.goals()
                    .forEach(goal -> goal.judge(scenario.name(), results).ifPresent(rows::add));
            out.println(Tables.contenders(scenario.name(), results));
            save(rows);
        }
        out.print(Tables.goals(rows));
        out.flush();
        if (charts != null) {
            Charts.draw(byScenario, charts);
        }
    }

    private void save(List<Row> rows) throws IOException {
        if (json != null) {
            Json.write(rows, json);
        }
    }

    private List<Scenario> scenarios() {
        List<Scenario> all = Scenarios.all();
        List<String> names = all.stream().map(Scenario::name).toList();
        return only.isEmpty()
                ? all
                : only.stream()
                        .distinct()
                        .map(name -> Scenarios.named(name)
                                .orElseThrow(() -> new IllegalArgumentException(
                                        "there is no scenario '" + name + "'. Choose from " + names + ".")))
                        .toList();
    }

    private Plan plan() throws IOException {
        require(rounds > 0, "--rounds must be at least 1, not " + rounds);
        require(maxWarmUpSlices > 0, "--warm-up must be at least 1, not " + maxWarmUpSlices);
        require(Files.exists(STATUS), "compare needs Linux, to pin threads and to read their state");
        require(Files.isDirectory(directory), directory + " is not a directory. Name one in memory with --dir.");
        List<Integer> chosen = cpus.isEmpty() ? allowedCpus() : cpus;
        require(
                chosen.stream().distinct().count() > 1,
                "compare needs two CPUs, one for each of two spinning threads, and has only " + chosen);
        return new Plan(directory, quick ? 1 : FULL_FORKS, rounds, maxWarmUpSlices, chosen, jvmFlags, prefixes, trials);
    }

    static List<Integer> allowedCpus() throws IOException {
        String key = "Cpus_allowed_list:";
        List<Integer> allowed = new ArrayList<>();
        for (String line : Files.readAllLines(STATUS)) {
            if (line.startsWith(key)) {
                for (String range : line.substring(key.length()).strip().split(",", -1)) {
                    String[] ends = range.split("-", -1);
                    IntStream.rangeClosed(Integer.parseInt(ends[0]), Integer.parseInt(ends[ends.length - 1]))
                            .forEach(allowed::add);
                }
            }
        }
        return allowed;
    }

    private static void require(boolean condition, String problem) {
        if (!condition) {
            throw new IllegalArgumentException(problem);
        }
    }
}
