package dev.slipring.perf.compare;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Child JVMs that each answer a line with a line. The kernel kills them when the thread that started them ends. */
public final class Crew implements AutoCloseable {
    private static final long PATIENCE_SECONDS = 120;
    private static final long EXIT_SECONDS = 5;

    /** Replies go to descriptor 3, and all else that a child prints to standard error. */
    private static final List<String> LAUNCHER =
            List.of("sh", "-c", "exec setpriv --pdeathsig KILL \"$@\" 3>&1 1>&2", "sh");

    private static final List<String> FLAGS = List.of(
            "-Xms256m",
            "-Xmx256m",
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData",
            "-XX:-UseDynamicNumberOfCompilerThreads",
            "-XX:MaxDirectMemorySize=1g",
            "--enable-native-access=ALL-UNNAMED",
            "-Dchronicle.analytics.disable=true",
            "-Dchronicle.announcer.disable=true");

    /** Agrona needs the first, Aeron the second too, and Chronicle the rest. */
    private static final List<String> OPENED_PACKAGES = List.of(
            "jdk.internal.misc",
            "java.util.zip",
            "jdk.internal.ref",
            "sun.nio.ch",
            "java.io",
            "java.lang",
            "java.lang.reflect",
            "java.util");

    private record Reply(int child, @Nullable String line) {}

    private final List<Process> children = new ArrayList<>();
    private final BlockingQueue<Reply> replies = new LinkedBlockingQueue<>();
    private final List<String> extraFlags;

    public Crew(List<String> extraFlags) {
        this.extraFlags = extraFlags;
    }

    public Process start(Class<?> main, Object... arguments) throws IOException {
        List<String> command = new ArrayList<>(LAUNCHER);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(FLAGS);
        OPENED_PACKAGES.forEach(name -> command.add("--add-opens=java.base/" + name + "=ALL-UNNAMED"));
        command.addAll(extraFlags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        Stream.of(arguments).forEach(argument -> command.add(argument.toString()));
        Process process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        int child = children.size();
        children.add(process);
        Thread reader = new Thread(() -> read(child, process));
        reader.setDaemon(true);
        reader.start();
        return process;
    }

    private void read(int child, Process process) {
        try {
            process.inputReader(StandardCharsets.UTF_8).lines().forEach(line -> replies.add(new Reply(child, line)));
        } catch (UncheckedIOException e) {
            // Killing a process closes its streams.
        }
        replies.add(new Reply(child, null));
    }

    public List<String> ask(String command) throws IOException, InterruptedException {
        return ask(child -> command);
    }

    /** Gives each child its command, and returns all the replies in the children's order. */
    public List<String> ask(IntFunction<String> commands) throws IOException, InterruptedException {
        for (int child = 0; child < children.size(); child++) {
            children.get(child)
                    .getOutputStream()
                    .write((commands.apply(child) + "\n").getBytes(StandardCharsets.UTF_8));
            children.get(child).getOutputStream().flush();
        }
        String[] lines = new String[children.size()];
        for (int count = 0; count < lines.length; count++) {
            Reply reply = replies.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
            if (reply == null || reply.line() == null) {
                throw new IOException("a child JVM " + (reply == null ? "went silent" : "failed") + " during '"
                        + commands.apply(0) + "'. What it printed is above.");
            }
            lines[reply.child()] = reply.line();
        }
        return List.of(lines);
    }

    /** Lets children that wait for a command exit by themselves, so that a profiler can write its file. */
    public void dismiss() throws IOException, InterruptedException {
        for (Process child : children) {
            child.getOutputStream().close();
        }
        for (Process child : children) {
            child.waitFor(EXIT_SECONDS, TimeUnit.SECONDS);
        }
    }

    @Override
    public void close() {
        children.forEach(Process::destroyForcibly);
        children.forEach(child -> child.onExit().join());
    }
}
