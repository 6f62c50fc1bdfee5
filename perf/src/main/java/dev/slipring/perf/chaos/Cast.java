package dev.slipring.perf.chaos;

import java.io.File;
import java.io.IOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** The run's processes, one for each role: starts and signals them. Closing, from any thread, kills them all. */
final class Cast implements AutoCloseable {
    private static final int MAX_LOG_CHARS = 4000;
    private static final long REHEARSAL_SECONDS = 120;

    private final Path directory;
    private final Path archive;
    private final Map<Role, Process> processes = new EnumMap<>(Role.class);

    /** Java can send no SIGSTOP, and one shell for all signals is much quicker than one for each. */
    private final Process shell;

    private boolean closed;

    Cast(Path directory) throws IOException {
        this.directory = directory;
        this.archive = directory.resolve("classes.jsa");
        this.shell = new ProcessBuilder("sh").redirectErrorStream(true).start();
    }

    /** Returns whether the JVM can archive this class path, which it cannot if that has a directory. */
    static boolean canArchiveClasses() {
        return Arrays.stream(classPath().split(File.pathSeparator, -1)).allMatch(entry -> entry.endsWith(".jar"));
    }

    /** Archives the actors' classes, by a rehearsal on other topics. */
    void archiveClasses(Path stage) throws IOException, InterruptedException {
        Process rehearsal = launch("-XX:ArchiveClassesAtExit=" + archive, stage, Actor.REHEARSAL, 0);
        try {
            if (!rehearsal.waitFor(REHEARSAL_SECONDS, TimeUnit.SECONDS) || rehearsal.exitValue() != 0) {
                throw new IllegalStateException("the rehearsal failed:\n" + logOf(Actor.REHEARSAL));
            }
        } finally {
            rehearsal.destroyForcibly();
        }
    }

    synchronized void start(Role role, long seed) throws IOException {
        if (closed) {
            throw new IllegalStateException("the run was cut short");
        }
        String sharing = Files.exists(archive) ? "-XX:SharedArchiveFile=" + archive : "-Xshare:auto";
        processes.put(role, launch(sharing, directory, role.name(), seed));
    }

    private Process launch(String sharing, Path topics, String part, long seed) throws IOException {
        return new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
                        sharing,
                        "-XX:+UseSerialGC",
                        "-XX:TieredStopAtLevel=1",
                        "-XX:-UsePerfData",
                        "-Xmx32m",
                        "-cp",
                        classPath(),
                        Actor.class.getName(),
                        topics.toString(),
                        part,
                        Long.toString(seed))
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve(part + ".log").toFile())
                .start();
    }

    private static String classPath() {
        return System.getProperty("java.class.path");
    }

    /** Sends SIGKILL, and waits until the process is dead. */
    void kill(Role role) throws IOException, InterruptedException {
        // 128 and the signal's number. Anything else means that it ended by itself first.
        if (process(role).destroyForcibly().waitFor() != 137) {
            throw endedByItself(role);
        }
    }

    /** Sends a signal by name. */
    void signal(Role role, String name) throws IOException {
        checkAlive(role);
        Writer commands = shell.outputWriter(StandardCharsets.US_ASCII);
        commands.write("kill -" + name + " " + process(role).pid() + "; echo $?\n");
        commands.flush();
        String status = shell.inputReader(StandardCharsets.US_ASCII).readLine();
        if (!"0".equals(status)) {
            throw new IOException("cannot send SIG" + name + " to " + role + ": " + status);
        }
    }

    void checkAlive(Role role) throws IOException {
        if (!process(role).isAlive()) {
            throw endedByItself(role);
        }
    }

    /** Returns whether a process has exited, as a publisher does at the end, and throws if it failed. */
    boolean hasFinished(Role role) throws IOException {
        Process process = process(role);
        boolean ended = !process.isAlive();
        if (ended && process.exitValue() != 0) {
            throw endedByItself(role);
        }
        return ended;
    }

    private IllegalStateException endedByItself(Role role) throws IOException {
        return new IllegalStateException(
                role + " exited with " + process(role).exitValue() + ":\n" + logOf(role.name()));
    }

    private String logOf(String part) throws IOException {
        String log = Files.readString(directory.resolve(part + ".log"), StandardCharsets.ISO_8859_1);
        return log.substring(0, Math.min(log.length(), MAX_LOG_CHARS));
    }

    private synchronized Process process(Role role) {
        return Objects.requireNonNull(processes.get(role));
    }

    @Override
    public synchronized void close() {
        closed = true;
        shell.destroyForcibly();
        processes.values().forEach(Process::destroyForcibly);
        processes.values().forEach(process -> process.onExit().join());
    }
}
