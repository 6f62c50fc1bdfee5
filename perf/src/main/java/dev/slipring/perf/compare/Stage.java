package dev.slipring.perf.compare;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.perf.compare.node.Victim;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/** A default topic with no broker, on which this JVM plays the survivors and a child JVM the {@link Victim}. */
final class Stage implements AutoCloseable {
    /** How long a survivor waits before the run counts as failed. */
    static final Duration PATIENCE = Duration.ofSeconds(60);

    private static final String RUN_BRIEFLY =
            "kill -CONT $1; i=$2; while [ $i -gt 0 ]; do i=$((i - 1)); done; kill -STOP $1";
    private static final int MAX_SHELL_SPINS = 500;

    private final Workspace workspace;
    private final Slipring slipring;
    private final Topic topic;
    private final Crew crew;

    Stage(Plan plan) throws IOException {
        workspace = new Workspace(plan.directory());
        crew = new Crew(plan.jvmFlags());
        try (Broker broker = Broker.embedded(workspace.path())) {
            broker.ensureTopic(Victim.TOPIC);
        }
        slipring = Slipring.connect(workspace.path());
        topic = slipring.attach(Victim.TOPIC);
    }

    /** Returns how many victims to kill. Each costs the start of a JVM. */
    static int kills(Plan plan) {
        return plan.forks() * Math.max(1, plan.rounds() / 4);
    }

    Path directory() {
        return workspace.path();
    }

    Topic topic() {
        return topic;
    }

    /** Starts the victim, and returns once it plays its part. */
    Process cast(String part, Path directory) throws IOException, InterruptedException {
        Process victim = crew.start(Victim.class, directory);
        crew.ask(part);
        return victim;
    }

    /** Lets the victim run for a moment, too short to fill the ring, and returns once all its threads have stopped. */
    static void runBriefly(Process victim) throws IOException, InterruptedException {
        String spins = Integer.toString(ThreadLocalRandom.current().nextInt(MAX_SHELL_SPINS));
        ProcessBuilder shell = new ProcessBuilder("sh", "-c", RUN_BRIEFLY, "sh", Long.toString(victim.pid()), spins);
        if (!victim.isAlive() || shell.start().waitFor() != 0) {
            throw new IOException("cannot signal the victim");
        }
        long start = System.nanoTime();
        while (!isStopped(victim)) {
            checkPatience(start, "the victim to stop");
        }
    }

    private static boolean isStopped(Process victim) throws IOException {
        List<Path> threads;
        try (Stream<Path> listing = Files.list(Path.of("/proc/" + victim.pid() + "/task"))) {
            threads = listing.toList();
        }
        for (Path thread : threads) {
            try {
                if (!Files.readString(thread.resolve("status")).contains("State:\tT")) {
                    return false;
                }
            } catch (IOException e) {
                // The thread ended after it was listed.
                return false;
            }
        }
        return true;
    }

    static void checkPatience(long start, String what) throws IOException {
        if (System.nanoTime() - start > PATIENCE.toNanos()) {
            throw new IOException("gave up waiting for " + what + " after " + PATIENCE.toSeconds() + " s");
        }
    }

    @Override
    public void close() throws IOException {
        crew.close();
        slipring.close();
        workspace.close();
    }
}
