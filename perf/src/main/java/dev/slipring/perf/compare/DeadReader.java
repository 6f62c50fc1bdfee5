package dev.slipring.perf.compare;

import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.perf.compare.node.Victim;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The time from SIGKILL of a lossless subscriber until a publisher goes on, or of a worker until its job comes back.
 */
final class DeadReader {
    private static final String CONTENDER = "slipring";
    private static final byte[] MESSAGE = new byte[Victim.MESSAGE_BYTES];

    /** Returns whether the survivor got on within the time. */
    @FunctionalInterface
    private interface Survivor {
        boolean getsOn(Duration timeout) throws InterruptedException;
    }

    @FunctionalInterface
    private interface Trial {
        double run(Stage stage) throws IOException, InterruptedException;
    }

    private DeadReader() {}

    static Scenario subscriber() {
        return scenario("dead-subscriber", stage -> {
            Publisher publisher = stage.topic().publisher();
            Process victim = stage.cast("subscribe", stage.directory());
            while (publisher.tryPublish(0, MESSAGE) >= 0) {
                // Fills the ring, which the victim never reads.
            }
            return killBehind(victim, timeout -> publishes(publisher, timeout));
        });
    }

    private static boolean publishes(Publisher publisher, Duration timeout) throws InterruptedException {
        try {
            publisher.publish(0, MESSAGE, timeout);
            return true;
        } catch (SlipringException e) {
            if (e.reason() != SlipringException.Reason.TIMED_OUT) {
                throw e;
            }
            return false;
        }
    }

    static Scenario worker() {
        return scenario("dead-worker", stage -> {
            stage.topic().publisher().publish(0, MESSAGE, Stage.PATIENCE);
            Process victim = stage.cast("work", stage.directory());
            Subscription worker = stage.topic().subscribe(SubscriptionOptions.group(Victim.GROUP));
            return killBehind(victim, timeout -> worker.poll(job -> {}, 1, timeout) > 0);
        });
    }

    /**
     * Lets the survivor wait for a random time first, so that the kill falls anywhere between two looks for the dead.
     */
    private static double killBehind(Process victim, Survivor survivor) throws IOException, InterruptedException {
        if (survivor.getsOn(Duration.ofMillis(ThreadLocalRandom.current().nextInt(50, 150)))) {
            throw new IllegalStateException("the survivor got past a victim that was still alive");
        }
        long start = System.nanoTime();
        victim.destroyForcibly();
        if (!survivor.getsOn(Stage.PATIENCE)) {
            throw new IOException("the survivor never got past the dead victim");
        }
        return (double) (System.nanoTime() - start);
    }

    private static Scenario scenario(String name, Trial trial) {
        return new Scenario(
                name,
                (plan, compared) -> run(plan, trial),
                new Goal(Metric.STALL, CONTENDER, null, Goal.Rule.WORST_AT_MOST, 100e6));
    }

    private static Results run(Plan plan, Trial trial) throws IOException, InterruptedException {
        if (!plan.includes(CONTENDER)) {
            return new Results();
        }
        double[] stalls = new double[Stage.kills(plan)];
        for (int index = 0; index < stalls.length; index++) {
            try (Stage stage = new Stage(plan)) {
                stalls[index] = trial.run(stage);
            }
        }
        return new Results().add(Metric.STALL, CONTENDER, new Series(stalls));
    }
}
