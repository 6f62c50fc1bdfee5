package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DurableTest extends TopicFixture {
    private static final SubscriptionOptions DURABLE = SubscriptionOptions.durable("audit");

    @Test
    void eachHolderResumesWhereTheLastStoppedEvenWithinABatch() {
        Topic topic = create(SMALL);
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 2, 100);
        publishBatch(publisher, 100, 2, 3, 4);
        publishBatch(publisher, 0, 5, 6);
        for (int tag = 0; tag < 7; tag++) {
            try (Subscription subscription = topic.subscribe(tag == 0 ? DURABLE : DURABLE.fromLatest())) {
                assertThat(poll(subscription, 1)).containsExactly(tag);
            }
        }
        assertThat(pollAll(topic.subscribe(DURABLE))).isEmpty();
    }

    @Test
    void onlyUnacknowledgedMessagesComeAgain() {
        Topic topic = create(SMALL);
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 4, 100);
        publishBatch(publisher, 100, 4, 5, 6);
        try (Subscription subscription = topic.subscribe(DURABLE.manualAcknowledge())) {
            assertThat(poll(subscription, 5)).isEqualTo(range(0, 5));
            subscription.acknowledge(2);
            subscription.acknowledge(1);
            assertThatThrownBy(() -> subscription.acknowledge(5)).isInstanceOf(IllegalArgumentException.class);
        }
        try (Subscription subscription = topic.subscribe(DURABLE.manualAcknowledge())) {
            assertThat(poll(subscription, 3)).containsExactly(2, 3, 4);
            assertThat(subscription.poll(message -> subscription.acknowledge(), 1))
                    .isOne();
        }
        Subscription automatic = topic.subscribe(DURABLE);
        assertThat(pollAll(automatic)).containsExactly(5, 6);
        assertThatThrownBy(automatic::acknowledge).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void nameWithoutAHolderHoldsPublishersBackUntilDeleted() {
        Topic topic = create(SMALL);
        Subscription holder = topic.subscribe(DURABLE);
        assertFails(() -> topic.subscribe(DURABLE), Reason.IN_USE, "'audit'", "process");
        assertFails(() -> topic.deleteSubscription("audit"), Reason.IN_USE, "'audit'");
        assertFails(() -> topic.subscribe(SubscriptionOptions.group("audit")), Reason.ALREADY_EXISTS, "durable");
        holder.close();

        Publisher publisher = topic.publisher();
        assertThat(fill(publisher, 8000)).isEqualTo(8);
        assertThat(slipring.stats("t").subscriptions()).singleElement().satisfies(cursor -> {
            assertThat(cursor.name()).isEqualTo("audit");
            assertThat(cursor.lag()).isEqualTo(8);
            assertThat(cursor.holders()).isEmpty();
            assertThat(cursor.holdsPublishersBack()).isTrue();
        });
        assertFails(() -> topic.drain(Duration.ZERO), Reason.TIMED_OUT, "'audit' (held by nobody, 8 behind)");

        topic.deleteSubscription("audit");
        assertFails(() -> topic.deleteSubscription("audit"), Reason.NOT_FOUND, "'audit'");
        publish(publisher, 0, 50, 8000);
    }

    @Test
    void threadsRacingForNewNamesMakeEachOnce() throws Exception {
        Topic topic = create(SMALL);
        List<Future<Integer>> rivals = Stream.generate(() -> inThread(() -> {
                    int won = 0;
                    for (int name = 0; name < 40; name++) {
                        try {
                            topic.subscribe(SubscriptionOptions.durable("n" + name));
                            won++;
                        } catch (SlipringException e) {
                            assertThat(e.reason()).isEqualTo(Reason.IN_USE);
                        }
                    }
                    return won;
                }))
                .limit(4)
                .toList();
        int won = 0;
        for (Future<Integer> rival : rivals) {
            won += rival.get();
        }
        assertThat(won).isEqualTo(40);
        assertThat(topic.stats().subscriptions()).hasSize(40);
    }
}
