package dev.slipring.perf.chaos;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.support.Reports;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;

/** Conducts one run. The seed fixes who is killed and stopped, and in which order; the scheduler decides where. */
final class Supervisor {
    /** Small, so that a short stop lasts many laps. */
    private static final TopicOptions GEOMETRY = TopicOptions.defaults()
            .cells(1024)
            .arenaBytes(1 << 20)
            .maxPublishers(16)
            .maxSubscriptions(48)
            .lastValues(Role.STREAMS, Parcel.MAX_BYTES);

    /** Only ends a run that is stuck. It is no measure of speed. */
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    /** Below this, archiving the classes takes longer than it saves. */
    private static final int MIN_KILLS_TO_ARCHIVE = 100;

    private static final Role[] ROLES = Role.values();

    private final Path directory;
    private final Cast cast;
    private final Ledger ledger;
    private final SplittableRandom random;
    private final long[] progressAtStart = new long[ROLES.length];
    private final Map<Role, Long> resumeAtNanos = new EnumMap<>(Role.class);
    private int stops;
    private int workersKilled;

    Supervisor(Path directory, Cast cast, long seed) throws IOException {
        this.directory = directory;
        this.cast = cast;
        this.ledger = new Ledger(directory);
        this.random = new SplittableRandom(seed);
    }

    /** Creates the topics, with a durable subscription and a group that start at their first message. */
    static void createTopics(Path directory) {
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory)) {
            for (String name : Role.TOPICS) {
                broker.ensureTopic(name, GEOMETRY.cellSize(name.equals(Role.TOPICS.get(0)) ? 64 : 128));
                Topic topic = slipring.attach(name);
                topic.subscribe(Receiver.DURABLE).close();
                topic.subscribe(Receiver.GROUP).close();
            }
        }
    }

    private static void createRecordedTopics(Path directory) {
        createTopics(directory);
        try (Slipring slipring = Slipring.connect(directory)) {
            Role.TOPICS.forEach(name -> Archive.startRecorder(slipring, name).close());
        }
    }

    /** @throws IllegalStateException if a process fails or the traffic stands still */
    Outcome run(int kills, IntConsumer onKill) throws IOException, InterruptedException {
        if (kills >= MIN_KILLS_TO_ARCHIVE && Cast.canArchiveClasses()) {
            createRecordedTopics(directory.resolve(Actor.REHEARSAL));
            cast.archiveClasses(directory.resolve(Actor.REHEARSAL));
        }
        createRecordedTopics(directory);
        try (Slipring slipring = Slipring.connect(directory)) {
            List<Topic> topics = Role.TOPICS.stream().map(slipring::attach).toList();
            try (Witness witness = new Witness(topics, ledger);
                    Archive archive = new Archive(directory, ledger)) {
                for (Role role : ROLES) {
                    start(role);
                }
                for (int kill = 1; kill <= kills; kill++) {
                    stopOne();
                    killOne();
                    onKill.accept(kill);
                }
                finish(topics);
                witness.settle(workersKilled);
                archive.settle();
            }
            return Outcome.of(slipring, ledger, kills, stops);
        }
    }

    private void start(Role role) throws IOException {
        progressAtStart[role.index()] = ledger.progress(role);
        cast.start(role, random.nextLong());
    }

    private void stopOne() throws IOException, InterruptedException {
        Role role = ROLES[random.nextInt(ROLES.length)];
        long pauseNanos = TimeUnit.MILLISECONDS.toNanos(1L << random.nextInt(8));
        awaitSteps(role, 1);
        cast.signal(role, "STOP");
        resumeAtNanos.put(role, System.nanoTime() + pauseNanos);
        stops++;
    }

    /** Most victims are well into their work. Some are still attaching, and some are stopped. */
    private void killOne() throws IOException, InterruptedException {
        Role role = ROLES[random.nextInt(ROLES.length)];
        int working = role.stepsSlowly() ? 2 : 2 + random.nextInt(role == Role.CONFLATING ? 50 : 1000);
        awaitSteps(role, random.nextInt(8) == 0 ? 1 : working);
        LockSupport.parkNanos(random.nextLong(TimeUnit.MILLISECONDS.toNanos(10)));
        cast.kill(role);
        resumeAtNanos.remove(role);
        workersKilled += role.works() ? 1 : 0;
        start(role);
    }

    /** Shows that every role works again, lets the publishers end and the topics drain, and kills the rest. */
    private void finish(List<Topic> topics) throws IOException, InterruptedException {
        await("the stopped to be resumed", resumeAtNanos::isEmpty);
        for (Role role : ROLES) {
            awaitSteps(role, 2);
        }
        ledger.set(Ledger.Pace.FINISH);
        for (Role role : ROLES) {
            if (role.publishes() || role.calls()) {
                await(role + " to finish", () -> cast.hasFinished(role));
            }
        }
        for (Topic topic : topics) {
            topic.drain(PATIENCE);
        }
        for (Role role : ROLES) {
            if (!role.publishes() && !role.calls()) {
                cast.kill(role);
            }
        }
    }

    /** A process takes its first step before it attaches and its second after, so the flood waits for those. */
    private void awaitSteps(Role role, int steps) throws IOException, InterruptedException {
        await(role + " to get on", () -> {
            long taken = ledger.progress(role) - progressAtStart[role.index()];
            // A new worker would lose most of a trickle to the other.
            ledger.set(
                    taken < Math.min(steps, role.works() || role.serves() ? 1 : 2)
                            ? Ledger.Pace.TRICKLE
                            : Ledger.Pace.FLOOD);
            return taken >= steps;
        });
    }

    private interface Condition {
        boolean holds() throws IOException;
    }

    /** Meanwhile resumes those whose pause is over, and notices those that have failed. */
    private void await(String what, Condition condition) throws IOException, InterruptedException {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        for (tend(); !condition.holds(); tend()) {
            if (System.nanoTime() - deadline > 0) {
                throw new IllegalStateException(
                        "still waiting for " + what + " after " + PATIENCE.toSeconds() + " s." + whoHoldsBack());
            }
            Thread.sleep(4);
        }
    }

    private void tend() throws IOException {
        for (Role role : ROLES) {
            Long resumeAt = resumeAtNanos.get(role);
            if (!cast.hasFinished(role) && resumeAt != null && System.nanoTime() - resumeAt >= 0) {
                cast.signal(role, "CONT");
                resumeAtNanos.remove(role);
            }
        }
    }

    private String whoHoldsBack() {
        StringBuilder text = new StringBuilder();
        try (Slipring slipring = Slipring.connect(directory)) {
            for (String name : Role.TOPICS) {
                text.append("\nTopic '" + name + "' may be held back by " + Reports.whoHoldsBack(slipring.stats(name))
                        + ".");
            }
        }
        return text.toString();
    }
}
