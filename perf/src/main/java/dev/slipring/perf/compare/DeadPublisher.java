package dev.slipring.perf.compare;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.perf.compare.node.Victim;
import dev.slipring.ring.internal.Ring;
import io.aeron.Aeron;
import io.aeron.Publication;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * How long a message takes from publish to delivery when it is queued behind a publisher that was stopped or killed
 * with a place claimed.
 *
 * <p>Slipring's API runs no user code while a cell is claimed, so the victim publishes flat out and is stopped again
 * and again until the stamp shows a claim. That look is the only use of anything but the public API.
 */
final class DeadPublisher {
    private static final int WARM_UP_MESSAGES = 20_000;
    private static final byte[] MESSAGE = new byte[Victim.MESSAGE_BYTES];
    private static final MessageHandler IGNORE = message -> {};

    private DeadPublisher() {}

    static Scenario scenario() {
        return new Scenario("dead-publisher", (plan, compared) -> run(plan), goal("stopped"), goal("killed"));
    }

    private static Goal goal(String fate) {
        return new Goal(Metric.STALL, "slipring " + fate, "aeron " + fate, Goal.Rule.MEDIAN_AT_MOST, 1e6);
    }

    private static Results run(Plan plan) throws IOException, InterruptedException {
        Results results = new Results();
        if (plan.includes("slipring")) {
            double[] stopped = new double[Stage.kills(plan)];
            double[] killed = new double[stopped.length];
            for (int trial = 0; trial < stopped.length; trial++) {
                try (Stage stage = new Stage(plan)) {
                    Publisher survivor = warmUp(stage.topic());
                    Process victim = stage.cast("publish", stage.directory());
                    stopped[trial] = stall(stage, survivor, victim, false);
                    killed[trial] = stall(stage, survivor, victim, true);
                }
            }
            results.add(Metric.STALL, "slipring stopped", new Series(stopped));
            results.add(Metric.STALL, "slipring killed", new Series(killed));
        }
        if (plan.includes("aeron")) {
            addAeron(plan, results);
        }
        return results;
    }

    private static Publisher warmUp(Topic topic) throws IOException {
        Publisher publisher = topic.publisher();
        try (Subscription subscription = topic.subscribe()) {
            for (int count = 0; count < WARM_UP_MESSAGES; count++) {
                deliver(publisher, subscription);
            }
        }
        return publisher;
    }

    private static long deliver(Publisher publisher, Subscription subscription) throws IOException {
        long start = System.nanoTime();
        while (publisher.tryPublish(0, MESSAGE) < 0) {
            Stage.checkPatience(start, "room");
        }
        while (subscription.poll(IGNORE, 1) == 0) {
            Stage.checkPatience(start, "the message behind the victim's");
        }
        return System.nanoTime() - start;
    }

    private static double stall(Stage stage, Publisher survivor, Process victim, boolean kill)
            throws IOException, InterruptedException {
        TopicFile file = TopicFile.open(new TopicDirectory(stage.directory()), Victim.TOPIC, true);
        Ring ring = new Ring(file.buffer(), file.header().layout().ring(), 0, IllegalStateException::new);
        // Subscribing would end a claim, so it comes first.
        try (Subscription subscription = stage.topic().subscribe()) {
            long start = System.nanoTime();
            do {
                Stage.checkPatience(start, "the victim to stop with a cell claimed");
                Stage.runBriefly(victim);
                while (subscription.position() < ring.tail() - 1) {
                    subscription.poll(IGNORE, 1);
                }
            } while (ring.write() == ring.tail());
            if (kill) {
                victim.destroyForcibly().waitFor();
            }
            return (double) deliver(survivor, subscription);
        }
    }

    /** Takes one sample of each fate, side by side, because each is a wait for a timeout of many seconds. */
    private static void addAeron(Plan plan, Results results) throws IOException, InterruptedException {
        FutureTask<Double> stopped = new FutureTask<>(() -> aeronStall(plan, false));
        new Thread(stopped).start();
        double killed = aeronStall(plan, true);
        try {
            results.add(Metric.STALL, "aeron stopped", new Series(stopped.get()));
        } catch (ExecutionException e) {
            throw new IOException(e.getCause());
        }
        results.add(Metric.STALL, "aeron killed", new Series(killed));
    }

    /** Uses Aeron's default timeouts: shorter ones would also unblock a publisher that is only slow. */
    private static double aeronStall(Plan plan, boolean kill) throws IOException, InterruptedException {
        try (Stage stage = new Stage(plan)) {
            Path directory = stage.directory().resolve("aeron");
            try (MediaDriver driver = MediaDriver.launch(new MediaDriver.Context()
                            .aeronDirectoryName(directory.toString())
                            .ipcTermBufferLength(1 << 20)
                            .threadingMode(ThreadingMode.SHARED)
                            .sharedIdleStrategy(new SleepingMillisIdleStrategy(1)));
                    Aeron aeron = Aeron.connect(new Aeron.Context().aeronDirectoryName(driver.aeronDirectoryName()))) {
                io.aeron.Subscription subscription = aeron.addSubscription("aeron:ipc", Victim.AERON_STREAM);
                Publication survivor = aeron.addPublication("aeron:ipc", Victim.AERON_STREAM);
                Process victim = stage.cast("aeron-claim", directory);
                Stage.runBriefly(victim);
                if (kill) {
                    victim.destroyForcibly().waitFor();
                }
                long start = System.nanoTime();
                if (survivor.offer(new UnsafeBuffer(MESSAGE)) < 0) {
                    throw new IllegalStateException("Aeron refused the message behind the victim's");
                }
                while (subscription.poll((buffer, offset, length, header) -> {}, 1) == 0) {
                    Stage.checkPatience(start, "Aeron to unblock the publication");
                    Thread.sleep(1);
                }
                return (double) (System.nanoTime() - start);
            }
        }
    }
}
