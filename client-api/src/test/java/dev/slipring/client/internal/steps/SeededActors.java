package dev.slipring.client.internal.steps;

import static dev.slipring.client.SubscriptionOptions.durable;
import static dev.slipring.client.SubscriptionOptions.group;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.SubscriptionOptions.lossy;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static dev.slipring.client.internal.steps.StepWorld.unless;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.GapHandler;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.inspect.Checker;
import dev.slipring.client.internal.subscribe.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.function.Supplier;

/** What the processes of {@link SeededStepTest} do in their lives, and what they must have seen in the end. */
final class SeededActors {
    enum Role {
        PUBLISHER,
        PUBLISHER_WITH_TWO_THREADS,
        EXCLUSIVE_PUBLISHER,
        LOSSY,
        LOSSLESS,
        DURABLE,
        WORKER,
        CLEANER,
        CHECKER
    }

    private static final int[][] ENTRIES = {
        {0}, {INLINE}, {INLINE}, {INLINE}, {100}, {400}, {SMALL}, {8, 8}, {8, SMALL, 0}, {PAGE + 1}, {3 * PAGE}
    };

    /** What a reader was given from one position on, with no gap reported. */
    private final class Stretch {
        final StepInbox inbox = world.inbox();
        final long from;
        long to;

        Stretch(long from) {
            this.from = from;
            this.to = from;
            stretches.add(this);
        }
    }

    private final StepWorld world;
    private final SplittableRandom random;
    private final List<Role> roles;
    private final List<Stretch> stretches = new ArrayList<>();
    private final StepInbox durableInbox;
    private final Set<Integer> finishedJobs = new TreeSet<>();

    SeededActors(StepWorld world, SplittableRandom random, List<Role> roles) {
        this.world = world;
        this.random = random;
        this.roles = roles;
        this.durableInbox = world.inbox();
        if (roles.contains(Role.DURABLE)) {
            world.others.subscribe(durable("durable")).close();
        }
        if (roles.contains(Role.WORKER)) {
            world.others.subscribe(group("group")).close();
        }
    }

    /** Starts a process, and returns its threads. Each ends by itself after some work. */
    List<StepThread> start(Role role) {
        StepProcess process = world.actor();
        if (role == Role.PUBLISHER_WITH_TWO_THREADS) {
            Publisher publisher = open(() -> process.publisher(false));
            int[] running = {2};
            Runnable life = () -> {
                publish(publisher);
                if (--running[0] == 0) {
                    process.closeAll();
                }
            };
            return List.of(world.thread(process, life), world.thread(process, life));
        }
        return List.of(world.thread(process, () -> {
            live(role, process);
            process.closeAll();
        }));
    }

    private void live(Role role, StepProcess process) {
        switch (role) {
            case LOSSY -> read(process, true);
            case LOSSLESS -> read(process, false);
            case DURABLE -> poll(open(() -> process.subscribe(durable("durable"))), durableInbox);
            case WORKER -> poll(open(() -> process.subscribe(group("group"))), this::work);
            case CLEANER -> {
                for (int round = 0; round < 5; round++) {
                    process.topic.ring.settleAll();
                    process.topic.recovery.sweep();
                }
            }
            case CHECKER -> assertThat(Checker.check(process.topic).problems()).isEmpty();
            default -> publish(open(() -> process.publisher(role == Role.EXCLUSIVE_PUBLISHER)));
        }
    }

    /** Returns null if a live rival has the name or the topic, or paused cleaners have every slot. */
    private static <T> T open(Supplier<T> opener) {
        return unless(Reason.LIMIT_REACHED, () -> unless(Reason.IN_USE, opener));
    }

    private void publish(Publisher publisher) {
        for (int left = random.nextInt(40); publisher != null && left > 0; left--) {
            world.ledger.offer(publisher, ENTRIES[random.nextInt(ENTRIES.length)]);
        }
    }

    private void poll(Reader reader, MessageHandler handler) {
        for (int left = random.nextInt(200); reader != null && left > 0; left--) {
            reader.poll(handler, 1 + random.nextInt(8));
        }
    }

    private void read(StepProcess process, boolean lossy) {
        Stretch[] current = {null};
        GapHandler onGap = (from, to) -> {
            current[0].to = from;
            current[0] = new Stretch(to);
        };
        SubscriptionOptions kind = lossy ? lossy().onGap(onGap) : lossless();
        Reader reader = open(() -> process.subscribe(random.nextBoolean() ? kind.fromEarliest() : kind.fromLatest()));
        if (reader != null) {
            current[0] = new Stretch(reader.position());
            poll(reader, message -> {
                current[0].inbox.onMessage(message);
                current[0].to = message.position();
            });
            current[0].to = reader.position();
        }
    }

    private void work(Message message) {
        world.ledger.verify(message);
        finishedJobs.add(message.tag());
    }

    /** Reads what is left for the durable subscription and the group, and checks every delivery of the run. */
    void assertNothingWasMissed() {
        world.others.topic.recovery.recoverAll();
        world.others.topic.ring.exposeStalls();
        if (roles.contains(Role.DURABLE)) {
            durableInbox.readAll(world.others.subscribe(durable("durable")));
            assertThat(durableInbox.tags.stream().distinct()).containsExactlyElementsOf(world.ledger.tagsFrom(0));
        }
        if (roles.contains(Role.WORKER)) {
            Reader worker = world.others.subscribe(group("group"));
            for (int round = 0; round < 2 * StepWorld.CELLS; round++) {
                worker.poll(this::work, Integer.MAX_VALUE);
            }
            assertThat(finishedJobs).isEqualTo(new TreeSet<>(world.ledger.tagsFrom(0)));
        }
        for (Stretch stretch : stretches) {
            List<Integer> all = world.ledger.tagsFrom(stretch.from);
            int passed = world.ledger.tagsBetween(stretch.from, stretch.to).size();
            assertThat(stretch.inbox.tags)
                    .as("messages from position %d to %d", stretch.from, stretch.to)
                    .isEqualTo(all.subList(0, Math.min(all.size(), Math.max(passed, stretch.inbox.tags.size()))));
        }
    }
}
