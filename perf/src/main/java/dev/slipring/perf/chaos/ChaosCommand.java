package dev.slipring.perf.chaos;

import dev.slipring.client.SlipringException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.agrona.IoUtil;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code slipring-perf chaos}. */
@Command(
        name = "chaos",
        description = {
            "Kill, stop and resume publishers, subscribers, a recorder, callers, servers, a cleaner and the"
                    + " broker under checksummed traffic, and"
                    + " account for every acknowledged message and every call.",
            "Exits with 1 if anything is lost, duplicated, torn or leaked, a process fails, or traffic stands still."
        })
public final class ChaosCommand implements Callable<Integer> {
    private static final int KILLS_PER_REPORT = 100;

    @Option(
            names = "--kills",
            paramLabel = "N",
            description = "How many processes to kill, and as many to stop (default: ${DEFAULT-VALUE}).")
    int kills = 100;

    @Option(
            names = "--seed",
            paramLabel = "S",
            description = "Chooses the victims and the traffic (default: ${DEFAULT-VALUE}).")
    long seed = 1;

    @Option(
            names = "--dir",
            paramLabel = "DIR",
            description = "Where to make the run's temporary directory (default: ${DEFAULT-VALUE}).")
    Path parent = Path.of(Files.isDirectory(Path.of("/dev/shm")) ? "/dev/shm" : System.getProperty("java.io.tmpdir"));

    @Spec
    @SuppressWarnings("NullAway.Init") // Set by picocli.
    CommandSpec spec;

    @Override
    public Integer call() throws InterruptedException {
        CommandLine command = spec.commandLine();
        if (kills < 0) {
            throw new ParameterException(command, "--kills must be 0 or more, not " + kills);
        }
        if (!Files.isDirectory(parent) || !Files.isWritable(parent)) {
            throw new ParameterException(command, "--dir must be a directory that you can write to, not " + parent);
        }
        try {
            Outcome outcome = run(command.getErr());
            outcome.print(command.getOut());
            return outcome.isClean() ? 0 : 1;
        } catch (IOException | IllegalStateException | SlipringException e) {
            command.getErr().println("slipring-perf: the chaos run with seed " + seed + " failed: " + e.getMessage());
            return 1;
        }
    }

    private Outcome run(PrintWriter progress) throws IOException, InterruptedException {
        Path directory = Files.createTempDirectory(parent, "slipring-chaos-");
        Cast cast = new Cast(directory);
        Runnable cleanUp = () -> {
            cast.close();
            IoUtil.delete(directory.toFile(), true);
        };
        // A stopped process would outlast an interrupted run.
        Runtime.getRuntime().addShutdownHook(new Thread(cleanUp));
        try {
            return new Supervisor(directory, cast, seed).run(kills, done -> {
                if (done % KILLS_PER_REPORT == 0 && done < kills) {
                    progress.println(done + " of " + kills + " kills");
                }
            });
        } finally {
            cleanUp.run();
        }
    }
}
