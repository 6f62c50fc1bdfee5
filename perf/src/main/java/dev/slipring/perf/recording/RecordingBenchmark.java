package dev.slipring.perf.recording;

import dev.slipring.perf.compare.Workspace;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
        name = "recording",
        description = "Compare recording and replay with Chronicle Queue and Aeron Archive, on one file system."
                + " It exits with 1 if a target is missed.")
public final class RecordingBenchmark implements Callable<Integer> {
    private static final int MAX_MIB = 4096;

    @Option(names = "--disk", paramLabel = "DIR", description = "Where to record. Default: the temp folder.")
    private Path disk = Path.of(System.getProperty("java.io.tmpdir"));

    @Option(names = "--dir", paramLabel = "DIR", description = "Where the topics go. Default: /dev/shm.")
    private Path memory = Path.of("/dev/shm");

    @Option(
            names = "--mib",
            paramLabel = "N",
            description =
                    "MiB of 32 B messages in a round; twice that of 1 KiB. The disk needs 12 times it. Default: 192.")
    private int mebibytes = 192;

    @Option(names = "--rounds", paramLabel = "N", description = "Rounds, after one to warm up. Default: 3.")
    private int rounds = 3;

    @Option(names = "--only", paramLabel = "PART", split = ",", description = "Run some of: ${COMPLETION-CANDIDATES}.")
    private List<Part> parts = List.of(Part.values());

    @Spec
    @SuppressWarnings("NullAway.Init") // Set by picocli.
    private CommandSpec command;

    private enum Part {
        SHORT,
        LONG,
        SCALING,
        LIVE
    }

    @Override
    public Integer call() throws Exception {
        if (mebibytes < 1 || mebibytes > MAX_MIB || rounds < 1) {
            throw new ParameterException(
                    command.commandLine(), "--mib is from 1 to " + MAX_MIB + ", and --rounds at least 1");
        }
        long bytes = (long) mebibytes << 20;
        Report report = new Report(command.commandLine().getOut());
        report.line(
                "Recording to %s (%s). Medians of %d rounds; replay is from the page cache.",
                disk, Files.getFileStore(disk).type(), rounds);
        try (Workspace topics = new Workspace(memory);
                Workspace files = new Workspace(disk)) {
            for (Part part : parts) {
                switch (part) {
                    case LIVE -> Following.run(topics.path(), files.path(), 2 * mebibytes, report);
                    case SHORT -> compare(new Throughput(topics.path(), files.path(), 32), bytes / 32, report);
                    case LONG -> compare(new Throughput(topics.path(), files.path(), 1024), 2 * bytes / 1024, report);
                    case SCALING -> new Scaling(report).run(topics.path(), files.path(), bytes);
                }
            }
        }
        return report.hasMissed() ? 1 : 0;
    }

    private void compare(Throughput throughput, long count, Report report) throws Exception {
        throughput.round((int) count / 4, false);
        for (int round = 0; round < rounds; round++) {
            throughput.round((int) count, true);
        }
        throughput.report(report);
    }
}
