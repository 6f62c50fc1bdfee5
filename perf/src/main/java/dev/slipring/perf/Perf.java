package dev.slipring.perf;

import dev.slipring.perf.bridge.BridgeBenchmark;
import dev.slipring.perf.chaos.ChaosCommand;
import dev.slipring.perf.compare.Compare;
import dev.slipring.perf.lastvalues.LastValuesBenchmark;
import dev.slipring.perf.recording.RecordingBenchmark;
import dev.slipring.perf.service.ServiceBenchmark;
import dev.slipring.perf.soak.ManyTopicsBenchmark;
import dev.slipring.perf.soak.SoakCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The entry point of {@code slipring-perf}. */
@Command(
        name = "slipring-perf",
        description = "Benchmarks and stress tests of Slipring.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            Compare.class,
            LastValuesBenchmark.class,
            BridgeBenchmark.class,
            ServiceBenchmark.class,
            RecordingBenchmark.class,
            ChaosCommand.class,
            SoakCommand.class,
            ManyTopicsBenchmark.class,
        })
public final class Perf {
    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help and exit.")
    boolean help;

    private Perf() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Perf()).execute(arguments));
    }
}
