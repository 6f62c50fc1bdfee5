package dev.slipring.perf.chaos;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.WaitSet;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.SplittableRandom;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;

/** Reads both topics as one kind of subscriber. It closes and subscribes now and then, for kills to land there. */
final class Receiver {
    static final SubscriptionOptions DURABLE = SubscriptionOptions.durable("durable");

    static final SubscriptionOptions GROUP = SubscriptionOptions.group("group");

    private static final int MEAN_POLLS_PER_SUBSCRIPTION = 500;
    private static final int MEAN_MESSAGES_PER_FAILURE = 1000;
    private static final int MAX_RETAINED = 4;
    private static final Duration MAX_SLEEP = Duration.ofSeconds(1);

    private final Role role;
    private final Ledger ledger;
    private final SplittableRandom random;

    /** Backs off from spinning, since the run has more processes than most machines have cores. */
    private final IdleStrategy idle = new BackoffIdleStrategy(20, 2, 200_000, 8_000_000);

    Receiver(Role role, Ledger ledger, SplittableRandom random) {
        this.role = role;
        this.ledger = ledger;
        this.random = random;
    }

    void run(Slipring slipring) throws InterruptedException {
        Feed first = new Feed(slipring.attach(Role.TOPICS.get(0)));
        Feed second = new Feed(slipring.attach(Role.TOPICS.get(1)));
        boolean sleeps = role == Role.SLEEPING_WORKER || (!role.works() && random.nextBoolean());
        while (true) {
            try (Subscription one = first.subscribe();
                    Subscription other = second.subscribe();
                    WaitSet both = WaitSet.of(one, other)) {
                for (int polls = random.nextInt(2 * MEAN_POLLS_PER_SUBSCRIPTION); polls > 0; ) {
                    int limit = 1 + random.nextInt(64);
                    if (poll(one, first, limit) + poll(other, second, limit) > 0) {
                        polls--;
                        idle.reset();
                    } else if (sleeps) {
                        both.await(MAX_SLEEP);
                    } else {
                        idle.idle();
                    }
                }
            }
        }
    }

    private static int poll(Subscription subscription, Feed feed, int limit) {
        try {
            return subscription.poll(feed, limit);
        } catch (PlannedFailure expected) {
            return 1;
        }
    }

    /** What a handler throws now and then, before it has done anything. The message must come again. */
    private static final class PlannedFailure extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    /** One topic's messages. */
    private final class Feed implements MessageHandler {
        private record Kept(RetainedMessage message, int sequence) {}

        private final Topic topic;
        private Audit audit = new Audit(ledger);
        private final Queue<Kept> kept = new ArrayDeque<>();

        Feed(Topic topic) {
            this.topic = topic;
            if (role == Role.DURABLE) {
                audit.resumeDurable();
            }
        }

        Subscription subscribe() {
            kept.clear();
            if (role == Role.DURABLE || role.works()) {
                return topic.subscribe(role.works() ? GROUP : DURABLE);
            }
            if (role == Role.SNAPSHOT || role == Role.CONFLATING) {
                // Each begins with the last values again. Some are missing while no broker is alive.
                audit = new Audit(ledger);
                audit.excuseGap();
                return topic.subscribe((role == Role.SNAPSHOT
                                ? SubscriptionOptions.lossless().fromSnapshot()
                                : SubscriptionOptions.conflating())
                        .onMissingValue((why, tag) -> {}));
            }
            audit.excuseGap();
            SubscriptionOptions lossy = SubscriptionOptions.lossy().onGap((from, to) -> audit.excuseGap());
            return topic.subscribe(role == Role.LOSSY ? lossy : SubscriptionOptions.lossless());
        }

        @Override
        public void onMessage(Message message) {
            if (random.nextInt(MEAN_MESSAGES_PER_FAILURE) == 0) {
                ledger.add(Ledger.Count.FAILED, role.works() ? 1 : 0);
                throw new PlannedFailure();
            }
            if (role == Role.CONFLATING) {
                audit.excuseGap();
            }
            if (role.works()) {
                audit.asJob(message);
            } else if (role == Role.DURABLE) {
                audit.durably(message);
            } else {
                int sequence = audit.inOrder(message);
                if (sequence != Audit.TORN && random.nextInt(200) == 0) {
                    retain(message, sequence);
                }
            }
            ledger.advance(role);
        }

        private void retain(Message message, int sequence) {
            if (kept.size() == MAX_RETAINED) {
                Kept oldest = kept.remove();
                audit.retained(oldest.message(), oldest.sequence());
                oldest.message().close();
            }
            kept.add(new Kept(message.retain(), sequence));
        }
    }
}
