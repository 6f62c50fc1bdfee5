package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Claim;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** Closing at the wrong moment and using things late. A crash would take the JVM of these tests with it. */
class MisuseTest extends ProcessTest {
    private static final int RACES = 120;

    private final SplittableRandom random = new SplittableRandom(1);

    private interface Step {
        void run() throws InterruptedException;
    }

    @Test
    void closeRacingPublishOrClaimLosesNothingAcknowledgedAndTearsNothing() throws Exception {
        Subscription witness = topic().subscribe();
        for (int race = 0; race < RACES; race++) {
            Topic own = slipring.attach(Puppet.TOPIC);
            Publisher publisher = random.nextBoolean() ? own.publisher() : own.exclusivePublisher();
            boolean claiming = random.nextBoolean();
            List<Integer> arrived = new ArrayList<>();
            AtomicInteger acknowledged = new AtomicInteger();
            race(random.nextBoolean() ? publisher : own, () -> {
                int tag = acknowledged.get();
                if (claiming) {
                    claimAndCommit(publisher, tag);
                } else {
                    publish(publisher, tag, 1);
                }
                acknowledged.incrementAndGet();
                arrived.addAll(available(witness));
            });
            own.close();

            arrived.addAll(available(witness));
            assertThat(arrived).isEqualTo(tags(0, acknowledged.get()));
            assertThat(stats().clients()).hasSize(1);
        }
    }

    @Test
    void closeRacingPollOrSleepShowsNoTornBytesAndGivesEverythingBack() throws Exception {
        Publisher publisher = topic().publisher();
        List<SubscriptionOptions> kinds = List.of(
                SubscriptionOptions.lossless(),
                SubscriptionOptions.lossy(),
                SubscriptionOptions.durable("named").fromLatest(),
                SubscriptionOptions.group("named").fromLatest());
        for (int race = 0; race < RACES; race++) {
            Topic own = slipring.attach(Puppet.TOPIC);
            Subscription subscription = own.subscribe(kinds.get(race % kinds.size()));
            boolean sleeping = random.nextBoolean();
            race(random.nextBoolean() ? subscription : own, () -> {
                if (!sleeping) {
                    publish(publisher, Payloads.LARGE, 1);
                }
                subscription.poll(MisuseTest::retainAndVerify, 10, Duration.ofDays(1));
            });
            own.close();

            if (race % kinds.size() >= 2) {
                topic().deleteSubscription("named");
            }
            assertThat(stats().clients()).hasSize(1);
            assertThat(stats().arenaPinnedBytes()).isZero();
        }
    }

    @Test
    void viewsUsedAfterEverythingIsClosedAndCollectedGiveBytesOrAnException() throws Exception {
        List<DirectBuffer> views = new ArrayList<>();
        MutableDirectBuffer claimed = leakViews(views);
        Files.delete(directory.resolve("late.topic"));
        // Had a view let go of its mapping, this would unmap it.
        for (int collection = 0; collection < 3; collection++) {
            System.gc();
            Thread.sleep(10);
        }

        DirectBuffer payload = views.get(0);
        payload.getBytes(0, new byte[payload.capacity()]);
        assertThatThrownBy(() -> payload.getLong(payload.capacity())).isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> views.get(1).getByte(0)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> claimed.putLong(0, -1)).isInstanceOf(IndexOutOfBoundsException.class);
        // A user's own wrapper of a payload outlives it too.
        Payloads.verify(Payloads.LARGE, views.get(2));
    }

    private MutableDirectBuffer leakViews(List<DirectBuffer> views) throws InterruptedException {
        create("late", SMALL);
        try (Slipring own = Slipring.connect(directory)) {
            Topic topic = own.attach("late");
            Subscription subscription = topic.subscribe();
            Publisher publisher = topic.publisher();
            publish(publisher, Payloads.LARGE, 1);
            MessageHandler leak = message -> views.addAll(
                    List.of(message.payload(), message.retain().payload(), new UnsafeBuffer(message.payload())));
            subscription.poll(leak, 1);
            return publisher.claim(1000, Await.PATIENCE).buffer();
        }
    }

    @Test
    void secondReleaseDoesNotFreeWhatTookOverTheHazardSlot() throws Exception {
        create("single", SMALL.maxRetained(1));
        Topic topic = slipring.attach("single");
        Publisher publisher = topic.publisher();
        Subscription first = topic.subscribe(SubscriptionOptions.lossy());
        RetainedMessage released = retainNext(publisher, first);
        released.close();
        RetainedMessage ofClosedSubscription = retainNext(publisher, first);
        released.close();
        assertThat(topic.stats().arenaPinnedBytes()).isPositive();
        first.close();

        RetainedMessage kept = retainNext(publisher, topic.subscribe(SubscriptionOptions.lossy()));
        released.close();
        ofClosedSubscription.close();
        first.close();
        publish(publisher, 0, MANY);
        assertThat(Payloads.verify(kept.tag(), kept.payload())).isEqualTo(Payloads.LARGE);
    }

    private static RetainedMessage retainNext(Publisher publisher, Subscription subscription)
            throws InterruptedException {
        List<RetainedMessage> retained = new ArrayList<>();
        publish(publisher, Payloads.LARGE, 1);
        subscription.poll(message -> retained.add(message.retain()), 1);
        return retained.get(0);
    }

    private static void claimAndCommit(Publisher publisher, int tag) throws InterruptedException {
        byte[] payload = Payloads.of(tag);
        try (Claim claim = publisher.claim(payload.length, Await.PATIENCE)) {
            claim.buffer().putBytes(0, payload);
            claim.commit(tag, Await.PATIENCE);
        }
    }

    private static void retainAndVerify(Message message) {
        try (RetainedMessage retained = message.retain()) {
            Payloads.verify(retained.tag(), retained.payload());
        }
    }

    /** Repeats a step on another thread, closes the target at some moment, and expects that step to say so. */
    private void race(AutoCloseable target, Step step) throws Exception {
        CountDownLatch started = new CountDownLatch(1);
        FutureTask<Void> user = new FutureTask<>(() -> {
            started.countDown();
            while (true) {
                step.run();
            }
        });
        Thread thread = new Thread(user);
        thread.setDaemon(true);
        thread.start();
        started.await();
        LockSupport.parkNanos(random.nextLong(1_000_000));
        target.close();
        assertThatThrownBy(() -> user.get(Await.PATIENCE.toSeconds(), TimeUnit.SECONDS))
                .cause()
                .isInstanceOf(IllegalStateException.class)
                .hasMessageEndingWith("is closed");
    }
}
