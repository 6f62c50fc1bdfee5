package dev.slipring.testing;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A process that a test starts and talks to in lines. Closing kills it. */
public final class Child implements AutoCloseable {
    /** The one flag that Slipring asks of a JVM. */
    public static final String ADD_OPENS = "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED";

    private final Process process;
    private final BlockingQueue<Optional<String>> lines = new LinkedBlockingQueue<>();

    @SuppressWarnings("JdkObsolete") // Two threads use it.
    private final StringBuffer errors = new StringBuffer();

    private final Thread errorReader;

    private Child(Process process) {
        this.process = process;
        pump(
                () -> {
                    process.inputReader(StandardCharsets.UTF_8).lines().forEach(line -> lines.add(Optional.of(line)));
                },
                () -> lines.add(Optional.empty()));
        BufferedReader stderr = process.errorReader(StandardCharsets.UTF_8);
        errorReader =
                pump(() -> stderr.lines().forEach(line -> errors.append(line).append('\n')), () -> {});
    }

    /** Returns a command, which may be changed, that runs a class on this JVM's class path and starts quickly. */
    public static List<String> javaCommand(Class<?> main, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                ADD_OPENS,
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
        for (Object argument : arguments) {
            command.add(argument.toString());
        }
        return command;
    }

    /** Starts a class in a JVM of its own. */
    public static Child java(Class<?> main, Object... arguments) throws IOException {
        return start(new ProcessBuilder(javaCommand(main, arguments)));
    }

    /** Starts any process. */
    public static Child start(ProcessBuilder builder) throws IOException {
        return new Child(builder.start());
    }

    private static Thread pump(Runnable read, Runnable atEnd) {
        Thread thread = new Thread(() -> {
            try {
                read.run();
            } catch (UncheckedIOException e) {
                // Killing a process closes its streams.
            } finally {
                atEnd.run();
            }
        });
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    /** Returns the process. */
    public Process process() {
        return process;
    }

    /** Returns the next line of standard output, or fails with what the process wrote to standard error. */
    public String readLine() throws InterruptedException {
        Optional<String> line = nextLine();
        if (line.isEmpty()) {
            throw new AssertionError("the child exited with " + waitFor() + " instead of a line:\n" + errors);
        }
        return line.get();
    }

    /** Returns the rest of standard output, once it has ended. */
    public List<String> readAll() throws InterruptedException {
        List<String> rest = new ArrayList<>();
        for (Optional<String> line = nextLine(); line.isPresent(); line = nextLine()) {
            rest.add(line.get());
        }
        return rest;
    }

    private Optional<String> nextLine() throws InterruptedException {
        Optional<String> line = lines.poll(Await.PATIENCE.toSeconds(), TimeUnit.SECONDS);
        if (line == null) {
            throw new AssertionError("the child has gone silent:\n" + errors);
        }
        if (line.isEmpty()) {
            lines.add(line);
        }
        return line;
    }

    /** Writes a line to standard input. */
    public void writeLine(String line) throws IOException {
        process.getOutputStream().write((line + "\n").getBytes(StandardCharsets.UTF_8));
        process.getOutputStream().flush();
    }

    /** Returns what the process has written to standard error so far. */
    public String errors() {
        return errors.toString();
    }

    /** Sends a signal by name, such as {@code STOP}, {@code CONT} or {@code TERM}. */
    public void signal(String name) throws IOException, InterruptedException {
        if (!process.isAlive()
                || new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                                .start()
                                .waitFor()
                        != 0) {
            throw new AssertionError("cannot send " + name + " to the child:\n" + errors);
        }
    }

    /** Waits for the process to end, and returns its exit code. */
    public int waitFor() throws InterruptedException {
        if (!process.waitFor(Await.PATIENCE.toSeconds(), TimeUnit.SECONDS)) {
            throw new AssertionError("the child has not exited:\n" + errors);
        }
        errorReader.join(Await.PATIENCE.toMillis());
        return process.exitValue();
    }

    /** Sends SIGKILL to the process and those that it started, and waits until it is dead. */
    public void kill() {
        List<ProcessHandle> descendants = process.descendants().toList();
        process.toHandle().destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
        process.onExit().join();
    }

    @Override
    public void close() {
        kill();
    }
}
