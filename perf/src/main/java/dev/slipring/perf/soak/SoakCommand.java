package dev.slipring.perf.soak;

import dev.slipring.client.SlipringException;
import dev.slipring.perf.compare.Workspace;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The command line of a {@link Soak}. */
@Command(
        name = "soak",
        description = {
            "Create and delete topics, open and close clients, redeploy a class loader and kill processes, under"
                    + " traffic, and count what is left after each round.",
            "Exits with 1 if mappings, memory, descriptors, threads, class loaders or files grow, or a message is lost."
        })
public final class SoakCommand implements Callable<Integer> {
    private static final double MAX_MINUTES = 366 * 24 * 60;
    private static final long LONGEST_ROUND_MILLIS = 30_000;
    private static final int FEWEST_ROUNDS = 2;
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    @Option(names = "--minutes", paramLabel = "N", description = "How long to churn (default: ${DEFAULT-VALUE}).")
    double minutes = 1;

    @Mixin
    Scratch scratch = new Scratch();

    @Spec
    @SuppressWarnings("NullAway.Init") // Set by picocli.
    CommandSpec spec;

    @Override
    public Integer call() throws InterruptedException {
        CommandLine command = spec.commandLine();
        if (!(minutes > 0 && minutes <= MAX_MINUTES)) {
            throw new ParameterException(command, "--minutes must be above 0 and at most a year, not " + minutes);
        }
        long millis = (long) (minutes * 60_000);
        int rounds = (int) Math.max(FEWEST_ROUNDS, millis / LONGEST_ROUND_MILLIS);
        try (Workspace workspace = scratch.open(command);
                Soak soak = new Soak(workspace.path(), command.getOut())) {
            List<String> grown = soak.run(rounds - 1, Duration.ofMillis(millis / rounds), PATIENCE);
            command.getOut().println(grown.isEmpty() ? "nothing grew" : String.join("; ", grown));
            return grown.isEmpty() ? 0 : 1;
        } catch (ExecutionException e) {
            command.getErr().println("slipring-perf: the soak run failed:");
            e.printStackTrace(command.getErr());
            return 1;
        } catch (IOException | IllegalStateException | SlipringException e) {
            command.getErr().println("slipring-perf: the soak run failed: " + e.getMessage());
            return 1;
        }
    }
}
