package dev.slipring.client.internal.inspect;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.lastvalue.LastValueWriter;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The checker raises no false alarm. Before its reads, at random, clients publish, poll, come and go, so that anything
 * can change between any two of them.
 */
class CheckerUnderTrafficTest {
    private static final int CHECKS = Integer.getInteger("slipring.checks", 300);

    @TempDir
    Path directory;

    private final SplittableRandom random = new SplittableRandom(1);
    private final List<Publisher> publishers = new ArrayList<>();
    private final List<Subscription> subscriptions = new ArrayList<>();
    private final List<RetainedMessage> retained = new ArrayList<>();
    private Topic topic;
    private int readsPerBurst;

    /** Whether the checker holds a client's lock, which is when a client of this JVM would wait to open. */
    private boolean probing;

    @Test
    void findsNothingWhateverHappensBetweenItsReads() {
        new TopicStore(directory).create("live", BusyTopic.OPTIONS, Sharing.PRIVATE);
        try (Slipring slipring = Slipring.connect(directory)) {
            topic = slipring.attach("live");
            SharedTopic interrupted = withTrafficBetweenReads(((AttachedTopic) topic).shared());
            for (int check = 0; check < CHECKS; check++) {
                readsPerBurst = 4 << random.nextInt(6);
                assertThat(Checker.check(interrupted).problems())
                        .as("check %d", check)
                        .isEmpty();
            }
            assertThat(topic.endPosition()).isGreaterThan(10L * CHECKS);
            assertThat(topic.stats().attaches()).isGreaterThan(CHECKS);
        }
    }

    private SharedTopic withTrafficBetweenReads(SharedTopic shared) {
        UnsafeBuffer buffer = new UnsafeBuffer(shared.buffer) {
            @Override
            public long getLong(int index) {
                maybeBurst();
                return super.getLong(index);
            }

            @Override
            public long getLongVolatile(int index) {
                maybeBurst();
                return super.getLongVolatile(index);
            }
        };
        Liveness liveness = new Liveness() {
            @Override
            public Hold tryHold(int client) {
                throw new AssertionError("the checker takes no slot");
            }

            @Override
            public boolean ifDead(int client, Runnable action) {
                maybeBurst();
                probing = true;
                try {
                    return shared.liveness.ifDead(client, action);
                } finally {
                    probing = false;
                }
            }
        };
        return new SharedTopic(
                shared.name, shared.header, buffer, liveness, shared.sideFiles, SocketSignals.UNATTENDED, 0);
    }

    private void maybeBurst() {
        if (probing || random.nextInt(readsPerBurst) != 0) {
            return;
        }
        for (int steps = 1 << random.nextInt(6); steps > 0; steps--) {
            try {
                step();
            } catch (SlipringException e) {
                assertThat(e.reason()).as("%s", e).isIn(Reason.IN_USE, Reason.LIMIT_REACHED, Reason.NOT_FOUND);
            } catch (ArithmeticException e) {
                // A handler's failure, which leaves a job to other workers.
            }
        }
    }

    private void step() {
        switch (random.nextInt(40)) {
            case 0 -> publishers.add(random.nextBoolean() ? topic.publisher() : topic.exclusivePublisher());
            case 1 -> takeAny(publishers).ifPresent(Publisher::close);
            case 2 -> subscriptions.add(topic.subscribe(anyKind()));
            case 3 -> takeAny(subscriptions).ifPresent(Subscription::close);
            case 4 -> takeAny(retained).ifPresent(RetainedMessage::close);
            case 5 -> topic.deleteSubscription(random.nextBoolean() ? "durable" : "group");
            case 6 -> {
                try (LastValueWriter writer = LastValueWriter.open(((AttachedTopic) topic).shared())) {
                    writer.step();
                }
            }
            default -> {
                if (random.nextBoolean() && !publishers.isEmpty()) {
                    publish(publishers.get(random.nextInt(publishers.size())));
                } else if (!subscriptions.isEmpty()) {
                    subscriptions.get(random.nextInt(subscriptions.size())).poll(this::handle, 1 + random.nextInt(9));
                }
            }
        }
    }

    private SubscriptionOptions anyKind() {
        return switch (random.nextInt(4)) {
            case 0 -> SubscriptionOptions.lossless().fromEarliest();
            case 1 -> SubscriptionOptions.durable("durable");
            case 2 -> SubscriptionOptions.lossy();
            default -> SubscriptionOptions.group("group").deadLetter(1000, message -> {});
        };
    }

    private void publish(Publisher publisher) {
        byte[] payload = new byte[random.nextInt(1 << random.nextInt(14))];
        Arrays.fill(payload, (byte) -1);
        if (random.nextBoolean()) {
            publisher.tryPublish(random.nextInt(10), payload);
        } else {
            publisher
                    .batch()
                    .add(0, payload)
                    .add(0, new byte[random.nextInt(20)])
                    .tryCommit();
        }
    }

    private void handle(Message message) {
        int choice = random.nextInt(30);
        if (choice == 0) {
            throw new ArithmeticException();
        }
        if (choice == 1 && retained.size() < 2) {
            retained.add(message.retain());
        }
    }

    private <T> Optional<T> takeAny(List<T> list) {
        return list.isEmpty() ? Optional.empty() : Optional.of(list.remove(random.nextInt(list.size())));
    }
}
