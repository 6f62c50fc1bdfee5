package dev.slipring.perf.chaos;

import dev.slipring.broker.internal.BrokerSettings;
import dev.slipring.broker.internal.StandaloneBroker;
import dev.slipring.client.Slipring;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.inspect.Checker;
import dev.slipring.client.internal.tables.SharedTopic;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;

/** The main class of the run's processes. Any failure ends the process, which the supervisor takes as a finding. */
public final class Actor {
    /** In place of a role: plays them all for a moment, so that the JVM can archive the classes that they load. */
    static final String REHEARSAL = "rehearsal";

    private static final long CLEANER_PAUSE_NANOS = 2_000_000;
    private static final int SWEEPS_PER_CHECK = 20;

    private final Path directory;
    private final Ledger ledger;

    private Actor(Path directory) throws IOException {
        this.directory = directory;
        this.ledger = new Ledger(directory);
    }

    /** Takes the directory, the role and a seed. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace(System.err);
            Runtime.getRuntime().halt(1);
        });
        inBackground(() -> {
            // The supervisor writes nothing, so this returns when it has gone.
            System.in.transferTo(System.out);
            Runtime.getRuntime().halt(1);
        });
        Actor actor = new Actor(Path.of(arguments[0]));
        if (arguments[1].equals(REHEARSAL)) {
            actor.rehearse();
            // The servers' threads would keep the JVM alive.
            System.exit(0);
        } else {
            actor.play(Role.valueOf(arguments[1]), new SplittableRandom(Long.parseLong(arguments[2])));
        }
    }

    private void play(Role role, SplittableRandom random) throws InterruptedException {
        // The first step, so that a kill can be aimed at attaching.
        ledger.advance(role);
        switch (role) {
            case BROKER -> serve();
            case CLEANER -> clean();
            case CALLER_1, CALLER_2 -> new Calls(ledger, role).call(directory, random);
            case SERVER_1, SERVER_2 -> Calls.serve(directory, ledger, role);
            case RECORDER -> Archive.record(Slipring.connect(directory), ledger);
            case FOLLOWER -> Archive.follow(Slipring.connect(directory), ledger, random);
            default -> {
                try (Slipring slipring = Slipring.connect(directory)) {
                    if (role.publishes()) {
                        new Sender(role, ledger, random).run(slipring);
                    } else {
                        new Receiver(role, ledger, random).run(slipring);
                    }
                }
            }
        }
    }

    private void serve() throws InterruptedException {
        try (StandaloneBroker broker = StandaloneBroker.start(BrokerSettings.plain(directory))) {
            ledger.advance(Role.BROKER);
            broker.run();
        }
    }

    /** Sweeps far more often than a housekeeper, and checks the invariants under traffic. */
    private void clean() {
        Slipring slipring = Slipring.connect(directory);
        List<SharedTopic> topics = new ArrayList<>();
        for (String name : Role.TOPICS) {
            topics.add(((AttachedTopic) slipring.attach(name)).shared());
        }
        for (long round = 0; ; round++) {
            for (SharedTopic topic : topics) {
                topic.recovery.sweep();
                List<String> problems =
                        round % SWEEPS_PER_CHECK == 1 ? Checker.check(topic).problems() : List.of();
                if (!problems.isEmpty()) {
                    throw new IllegalStateException("topic '" + topic.name + "' fails its check: " + problems);
                }
            }
            ledger.advance(Role.CLEANER);
            ledger.keepPace();
            LockSupport.parkNanos(CLEANER_PAUSE_NANOS);
        }
    }

    private void rehearse() throws InterruptedException {
        for (Role role : Role.values()) {
            inBackground(() -> play(role, new SplittableRandom()));
        }
        for (Role role : Role.values()) {
            while (ledger.progress(role) < (role.stepsSlowly() ? 2 : 1000)) {
                Thread.sleep(10);
            }
        }
    }

    interface Task {
        void run() throws IOException, InterruptedException;
    }

    static Thread inBackground(Task task) {
        Thread thread = new Thread(() -> {
            try {
                task.run();
            } catch (IOException | InterruptedException e) {
                throw new IllegalStateException(e);
            }
        });
        thread.setDaemon(true);
        thread.start();
        return thread;
    }
}
