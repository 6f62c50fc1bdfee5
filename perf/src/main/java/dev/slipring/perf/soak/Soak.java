package dev.slipring.perf.soak;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.function.BooleanSupplier;

/** Runs rounds of churn beside steady traffic, and compares the counts after each with those after the first. */
final class Soak implements AutoCloseable {
    /** The housekeeper has swept by then, which removes a killed client's socket and the connections to it. */
    private static final Duration SWEEP = Duration.ofMillis(1600);

    private static final Duration RECOUNT = Duration.ofMillis(200);

    /** Something that a thread repeats for the length of a round. */
    interface Activity {
        void run() throws Exception;
    }

    private final Path directory;
    private final PrintWriter out;
    private final Broker broker;
    private final Slipring slipring;
    private final Traffic traffic;
    private final Churn churn;
    private final Redeployments redeployments = new Redeployments();
    private final List<Activity> activities = new ArrayList<>();

    Soak(Path directory, PrintWriter out) {
        this.directory = directory;
        this.out = out;
        this.broker = Broker.embedded(directory);
        this.slipring = Slipring.connect(directory);
        broker.ensureTopic(Churn.RESIDENT);
        this.traffic = new Traffic(slipring.attach(Churn.RESIDENT));
        this.churn = new Churn(broker, slipring);
        activities.addAll(List.of(churn::topic, churn::topic, churn::clients, this::redeployAndKill));
    }

    void add(Activity activity) {
        activities.add(activity);
    }

    private void redeployAndKill() throws Exception {
        redeployments.redeploy(directory, Churn.RESIDENT);
        churn.kill();
    }

    /**
     * Returns what has grown, in words, or nothing.
     *
     * @param patience how long a count has to come back down after a round
     */
    List<String> run(int rounds, Duration round, Duration patience) throws ExecutionException, InterruptedException {
        churnFor(round);
        idle(SWEEP);
        Map<Count, Long> baseline = new EnumMap<>(Count.class);
        read(false, baseline);
        read(true, baseline);
        // No undeployed class loader is allowed for, not even the first.
        baseline.put(Count.CLASS_LOADERS, 0L);
        print(0, baseline);
        List<String> grown = List.of();
        for (int number = 1; number <= rounds && grown.isEmpty(); number++) {
            churnFor(round);
            Map<Count, Long> counts = new EnumMap<>(baseline);
            settle(false, baseline, counts, patience);
            settle(true, baseline, counts, patience);
            print(number, counts);
            grown = grown(baseline, counts);
        }
        out.printf(
                Locale.ROOT,
                "%,d topics, %,d clients, %,d redeployments and as many kills, beside %,d messages%n",
                churn.topics.get(),
                churn.clients.get(),
                churn.kills.get(),
                traffic.finish());
        return grown;
    }

    private void churnFor(Duration round) throws ExecutionException, InterruptedException {
        long endNanos = System.nanoTime() + round.toNanos();
        List<Worker> workers = new ArrayList<>();
        for (Activity activity : activities) {
            workers.add(Worker.start(activity, () -> System.nanoTime() - endNanos < 0));
        }
        Worker steady = Worker.start(traffic::step, () -> workers.stream().anyMatch(Worker::isRunning));
        steady.finish();
        for (Worker worker : workers) {
            worker.finish();
        }
    }

    private void settle(boolean collected, Map<Count, Long> baseline, Map<Count, Long> counts, Duration patience)
            throws InterruptedException {
        long endNanos = System.nanoTime() + patience.toNanos();
        read(collected, counts);
        while (!grown(baseline, counts).isEmpty() && System.nanoTime() - endNanos < 0) {
            idle(RECOUNT);
            read(collected, counts);
        }
    }

    /** Lets time pass with the subscriber asleep, for only then does it close its ends of dead connections. */
    private void idle(Duration time) throws InterruptedException {
        for (long endNanos = System.nanoTime() + time.toNanos(); System.nanoTime() - endNanos < 0; ) {
            traffic.beWoken();
        }
    }

    private void read(boolean collected, Map<Count, Long> counts) {
        if (collected) {
            System.gc();
        }
        for (Count count : Count.values()) {
            if (count.collected == collected) {
                counts.put(count, count.read(directory, redeployments));
            }
        }
    }

    private static List<String> grown(Map<Count, Long> baseline, Map<Count, Long> counts) {
        List<String> grown = new ArrayList<>();
        baseline.forEach((count, before) -> {
            long now = counts.getOrDefault(count, before);
            if (now > before + count.slack) {
                grown.add(count.label() + " grew from " + before + " to " + now);
            }
        });
        return grown;
    }

    private void print(int round, Map<Count, Long> counts) {
        List<String> parts = new ArrayList<>();
        counts.forEach((count, value) -> parts.add(value + " " + count.label()));
        out.println((round == 0 ? "at first" : "round " + round) + ": " + String.join(", ", parts));
        out.flush();
    }

    @Override
    public void close() {
        slipring.close();
        broker.close();
    }

    private record Worker(Thread thread, FutureTask<Boolean> task) {
        static Worker start(Activity activity, BooleanSupplier goOn) {
            FutureTask<Boolean> task = new FutureTask<>(() -> {
                do {
                    activity.run();
                } while (goOn.getAsBoolean());
                return true;
            });
            Thread thread = new Thread(task, "soak");
            thread.setDaemon(true);
            thread.start();
            return new Worker(thread, task);
        }

        boolean isRunning() {
            return !task.isDone();
        }

        void finish() throws ExecutionException, InterruptedException {
            thread.join();
            task.get();
        }
    }
}
