package dev.slipring.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.Exit;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The demo's handle on a JVM that runs a {@link DemoActor}. Closing kills it. */
final class DemoChild implements AutoCloseable {
    private final String name;
    private final Process process;
    private final BufferedReader replies;

    DemoChild(String role, int number, String... plan) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
                "-Xmx64m",
                "-XX:-UsePerfData",
                "-Xlog:disable",
                "-XX:+DisplayVMOutputToStderr",
                "-cp",
                System.getProperty("java.class.path"),
                DemoActor.class.getName(),
                role,
                Integer.toString(number)));
        command.addAll(List.of(plan));
        ProcessBuilder builder = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
        // These may hold an agent, a heap size or logging that suits one JVM and not five.
        builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
        name = role + " " + number;
        process = builder.start();
        replies = process.inputReader(UTF_8);
    }

    /** Lets a publisher start its next round. */
    void go() throws IOException {
        process.getOutputStream().write('\n');
        process.getOutputStream().flush();
    }

    /** Returns the child's next reply, or fails with its complaint. */
    String hear() throws IOException, InterruptedException {
        // A read would not notice an interrupt.
        while (process.isAlive() && !replies.ready()) {
            Thread.sleep(2);
        }
        String reply = replies.readLine();
        if (reply == null) {
            if (process.waitFor() == Exit.INTERRUPTED) {
                throw new InterruptedException("Ctrl-C reached " + name + " first");
            }
            throw new CommandFailure(name + " ended early, with exit code " + process.exitValue());
        }
        if (reply.startsWith(DemoActor.FAILURE)) {
            throw new CommandFailure(name + ": " + reply.substring(DemoActor.FAILURE.length()));
        }
        return reply;
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
