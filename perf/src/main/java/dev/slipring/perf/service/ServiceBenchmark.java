package dev.slipring.perf.service;

import dev.slipring.perf.compare.Crew;
import dev.slipring.perf.compare.Series;
import dev.slipring.perf.compare.Workspace;
import dev.slipring.perf.service.Style.Rival;
import dev.slipring.perf.service.Style.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs each style's contenders in alternating slices, so that a change in the host affects them all. */
@Command(
        name = "service",
        description = {
            "Measures a 32 B call between two JVMs, beside a pair of topics, Aeron IPC and a Unix socket.",
            "It exits with 1 if a target is missed."
        })
public final class ServiceBenchmark implements Callable<Integer> {
    private static final long SLICE_NANOS = 50_000_000;
    private static final int DEATHS = 7;
    private static final int DEATH_MILLIS = 100;

    @Parameters(
            paramLabel = "STYLE",
            converter = StyleConverter.class,
            description = "spinning, asleep, blocking or pipelined. Default: all, and a server's death.")
    List<Style> styles = List.of();

    @Option(names = "--rounds", paramLabel = "N", description = "Slices of each contender. Default: ${DEFAULT-VALUE}.")
    int rounds = 25;

    @Option(names = "--warm-up", paramLabel = "N", description = "Rounds before those. Default: ${DEFAULT-VALUE}.")
    int warmUp = 20;

    @Option(names = "--cpus", paramLabel = "CPU", split = ",", description = "The two CPUs to use. Default: 0,1.")
    List<Integer> cpus = List.of(0, 1);

    @Option(names = "--jvm-flag", paramLabel = "FLAG", description = "Pass this to each child JVM.")
    List<String> jvmFlags = List.of();

    static final class StyleConverter implements ITypeConverter<Style> {
        @Override
        public Style convert(String name) {
            return Style.valueOf(name.toUpperCase(Locale.ROOT));
        }
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (rounds < 1 || warmUp < 0 || cpus.size() != 2) {
            System.err.println("slipring-perf: --rounds must be at least 1, --warm-up at least 0, and --cpus two.");
            return 2;
        }
        System.out.println("| calls | service | rival | ratio (quartiles) | target | met |");
        System.out.println("| --- | --- | --- | --- | --- | --- |");
        boolean allMet = true;
        for (Style style : styles.isEmpty() ? List.of(Style.values()) : styles) {
            Map<Rival, Series> nanos = measure(style);
            for (Target target : style.targets) {
                allMet &= report(style, target, nanos);
            }
        }
        if (styles.isEmpty()) {
            allMet &= measureDeaths();
        }
        return allMet ? 0 : 1;
    }

    private boolean measureDeaths() throws IOException, InterruptedException {
        try (Workspace workspace = newWorkspace()) {
            Series millis = DeadServer.measure(workspace.path(), DEATHS, jvmFlags);
            boolean met = millis.quantile(1) <= DEATH_MILLIS;
            System.out.printf(
                    Locale.ROOT,
                    "| server killed | known after %.0f ms, at worst %.0f ms | | | <= %d ms | %s |%n",
                    millis.median(),
                    millis.quantile(1),
                    DEATH_MILLIS,
                    met ? "yes" : "no");
            return met;
        }
    }

    private static Workspace newWorkspace() throws IOException {
        Path memory = Path.of("/dev/shm");
        return new Workspace(Files.isWritable(memory) ? memory : Path.of(System.getProperty("java.io.tmpdir")));
    }

    private Map<Rival, Series> measure(Style style) throws IOException, InterruptedException {
        Map<Rival, Crew> crews = new EnumMap<>(Rival.class);
        crews.put(Rival.SERVICE, new Crew(jvmFlags));
        style.targets.forEach(target -> crews.put(target.rival(), new Crew(jvmFlags)));
        try (Workspace workspace = newWorkspace()) {
            try {
                for (Map.Entry<Rival, Crew> crew : crews.entrySet()) {
                    start(crew.getValue(), style, crew.getKey(), workspace.path());
                }
                return race(crews);
            } finally {
                crews.values().forEach(Crew::close);
            }
        }
    }

    private void start(Crew crew, Style style, Rival rival, Path workspace) throws IOException, InterruptedException {
        Path directory = Files.createDirectory(workspace.resolve(rival.toString()));
        crew.start(Side.class, style.name(), rival.name(), directory, true, cpus.get(0));
        crew.start(Side.class, style.name(), rival.name(), directory, false, cpus.get(1));
        for (String step : List.of("ready", "listen", "connect", "pin")) {
            crew.ask(step);
        }
        // A contender that needs a thread to set itself up stops it here.
        slice(crew, " warm");
    }

    private Map<Rival, Series> race(Map<Rival, Crew> crews) throws IOException, InterruptedException {
        Map<Rival, double[]> values = new EnumMap<>(Rival.class);
        for (int round = -warmUp; round < rounds; round++) {
            for (Map.Entry<Rival, Crew> crew : crews.entrySet()) {
                double nanos = slice(crew.getValue(), round < 0 ? " warm" : "");
                if (round >= 0) {
                    values.computeIfAbsent(crew.getKey(), rival -> new double[rounds])[round] = nanos;
                }
            }
        }
        for (Crew crew : crews.values()) {
            crew.dismiss();
        }
        Map<Rival, Series> series = new EnumMap<>(Rival.class);
        values.forEach((rival, nanos) -> series.put(rival, new Series(nanos)));
        return series;
    }

    private static double slice(Crew crew, String mode) throws IOException, InterruptedException {
        crew.ask("begin");
        double nanos = Double.parseDouble(crew.ask("run " + SLICE_NANOS + mode).get(0));
        crew.ask("end");
        return nanos;
    }

    private static boolean report(Style style, Target target, Map<Rival, Series> nanos) {
        Series service = Objects.requireNonNull(nanos.get(Rival.SERVICE));
        Series rival = Objects.requireNonNull(nanos.get(target.rival()));
        Series ratio = target.faster() ? rival.over(service) : service.over(rival);
        boolean met = target.faster() ? ratio.median() >= target.factor() : ratio.median() <= target.factor();
        System.out.printf(
                Locale.ROOT,
                "| %s | %s | %s: %s | %.2f (%.2f to %.2f) %s | %s %.1f | %s |%n",
                style,
                figure(style, service),
                target.rival(),
                figure(style, rival),
                ratio.median(),
                ratio.quantile(0.25),
                ratio.quantile(0.75),
                target.faster() ? "times as fast" : "times as long",
                target.faster() ? ">=" : "<=",
                target.factor(),
                met ? "yes" : "no");
        return met;
    }

    private static String figure(Style style, Series nanos) {
        double median = nanos.median();
        if (style.inFlight > 1) {
            return String.format(Locale.ROOT, "%.2f M/s", 1000 / median);
        }
        return median < 1000
                ? String.format(Locale.ROOT, "%.0f ns", median)
                : String.format(Locale.ROOT, "%.2f us", median / 1000);
    }
}
