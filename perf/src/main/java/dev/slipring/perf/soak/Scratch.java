package dev.slipring.perf.soak;

import dev.slipring.perf.compare.Workspace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The option that says where a run keeps its topics. */
final class Scratch {
    @Option(
            names = "--dir",
            paramLabel = "DIR",
            description = "Where to make the run's temporary directory (default: ${DEFAULT-VALUE}).")
    Path parent = Path.of(Files.isDirectory(Path.of("/dev/shm")) ? "/dev/shm" : System.getProperty("java.io.tmpdir"));

    Workspace open(CommandLine command) throws IOException {
        if (!Files.isDirectory(parent) || !Files.isWritable(parent)) {
            throw new ParameterException(command, "--dir must be a directory that you can write to, not " + parent);
        }
        if (!Count.canBeRead()) {
            throw new ParameterException(command, "this command counts what Linux's /proc shows, and there is none");
        }
        return new Workspace(parent);
    }
}
