package dev.slipring.client;

import static dev.slipring.client.WaitingTest.asleep;
import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.support.Waitable;
import dev.slipring.testing.Await;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class WaitSetTest extends TopicFixture {
    private static final Duration FOR_EVER = Duration.ofDays(1);

    @Test
    void saysWhichMembersAreReadyAsTheyComeAndGo() throws Exception {
        List<Topic> topics = List.of(create("a", SMALL), create("b", SMALL), create("c", SMALL));
        List<Subscription> all = topics.stream().map(Topic::subscribe).toList();
        try (WaitSet set = WaitSet.of()) {
            assertThat(set.await(Duration.ofMillis(1))).isFalse();
            all.forEach(each -> assertThat(set.add(each)).isTrue());
            assertThat(set.add(all.get(0))).isFalse();
            publish(topics.get(2).publisher(), 0, 1, 0);
            publish(topics.get(0).publisher(), 0, 1, 0);

            assertThat(set.await(PATIENCE)).isTrue();
            assertThat(set.ready()).containsExactly(all.get(0), all.get(2));
            for (Subscription ready : set.ready()) {
                assertThat(set.remove(ready)).isTrue();
                assertThat(set.remove(ready)).isFalse();
            }
            assertThat(set.await(Duration.ofMillis(1))).isFalse();
            assertThat(set.ready()).isEmpty();
            assertThat(pollAll(all.get(0))).containsExactly(0);
        }
    }

    @Test
    void sleepsOnWhenAMemberIsClosedAndTakesUpOneThatIsAdded() throws Exception {
        Topic topic = create(SMALL);
        Subscription closedBefore = topic.subscribe();
        Subscription closedDuring = topic.subscribe();
        try (WaitSet set =
                WaitSet.of(closedBefore, closedDuring, create("idle", SMALL).subscribe())) {
            closedBefore.close();
            FutureTask<Boolean> wait = new FutureTask<>(() -> set.await(PATIENCE));
            asleep(wait);
            closedDuring.close();
            Await.until("the closed member to detach", () -> topic.subscriberCount() == 0);
            Subscription added = topic.subscribe();
            set.add(added);
            publish(topic.publisher(), 0, 1, 0);

            assertThat(wait.get()).isTrue();
            assertThat(set.ready()).containsExactly(added);
        }
    }

    @Test
    void waitEndsWhenTheLastMemberOrTheSetIsClosed() throws Exception {
        Subscription only = create(SMALL).subscribe();
        WaitSet set = WaitSet.of(only);
        FutureTask<Boolean> wait = new FutureTask<>(() -> set.await(FOR_EVER));
        asleep(wait);
        only.close();
        assertThat(wait.get()).isFalse();

        set.add(slipring.attach("t").subscribe());
        FutureTask<Boolean> again = new FutureTask<>(() -> set.await(FOR_EVER));
        asleep(again);
        assertThatThrownBy(() -> set.await(Duration.ZERO)).hasMessageContaining("in use by another thread");
        set.close();
        assertThatThrownBy(again::get).hasRootCauseMessage("the wait set is closed");
    }

    @Test
    void memberOfARetiredTopicIsReadyAndItsPollSaysWhy() throws Exception {
        Topic topic = create(SMALL);
        Subscription doomed = topic.subscribe();
        try (WaitSet set = WaitSet.of(create("idle", SMALL).subscribe(), doomed)) {
            ((AttachedTopic) topic).shared().buffer.putLongVolatile(TopicLayout.RETIRED, 1);

            assertThat(set.await(Duration.ZERO)).isTrue();
            assertThat(set.ready()).containsExactly(doomed);
            assertFails(() -> pollAll(doomed), Reason.TOPIC_GONE, "was deleted");
            doomed.close();
            assertThat(set.await(Duration.ZERO)).isFalse();
        }
    }

    @Test
    void memberThatIsNoReaderIsReadyByItsTimerOrItsSource() throws Exception {
        Topic topic = create(SMALL);
        Replay replay = new Replay();
        try (WaitSet set = WaitSet.of(replay)) {
            replay.dueAtNanos = System.nanoTime() + 5_000_000;
            assertThat(set.await(FOR_EVER)).isTrue();
            assertThat(replay.nanosUntilWork()).isNotPositive();

            replay.dueAtNanos = System.nanoTime() + FOR_EVER.toNanos();
            replay.source = topic.subscribe();
            FutureTask<Boolean> wait = new FutureTask<>(() -> set.await(PATIENCE));
            asleep(wait);
            publish(topic.publisher(), 0, 1, 0);
            assertThat(wait.get()).isTrue();
            assertThat(set.ready()).containsExactly(replay);
        }
    }

    @Test
    void manyTopicsShareOneSocket() throws Exception {
        List<Publisher> publishers = new ArrayList<>();
        try (WaitSet set = WaitSet.of()) {
            for (int i = 0; i < 40; i++) {
                Topic topic = create("t" + i, SMALL);
                set.add(topic.subscribe());
                publishers.add(topic.publisher());
            }
            long before = WaitingTest.openSockets();
            for (Publisher publisher : publishers) {
                FutureTask<Boolean> wait = new FutureTask<>(() -> set.await(PATIENCE));
                asleep(wait);
                publish(publisher, 0, 1, 0);
                assertThat(wait.get()).isTrue();
                assertThat(set.ready())
                        .hasSize(1)
                        .allMatch(ready -> pollAll(ready).size() == 1);
            }
            assertThat(WaitingTest.openSockets() - before).isLessThanOrEqualTo(5);
        }
    }

    private static final class Replay implements Subscription, Waitable {
        long dueAtNanos;
        Subscription source;

        @Override
        public Subscription source() {
            return source;
        }

        @Override
        public long nanosUntilWork() {
            return dueAtNanos - System.nanoTime();
        }

        @Override
        public boolean hasEnded() {
            return false;
        }

        @Override
        public boolean isClosed() {
            return false;
        }

        @Override
        public int poll(MessageHandler handler, int limit) {
            return 0;
        }

        @Override
        public int poll(MessageHandler handler, int limit, Duration timeout) {
            return 0;
        }

        @Override
        public long position() {
            return 0;
        }

        @Override
        public void acknowledge() {}

        @Override
        public void acknowledge(long position) {}

        @Override
        public void close() {}
    }
}
