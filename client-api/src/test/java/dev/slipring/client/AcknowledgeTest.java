package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class AcknowledgeTest extends TopicFixture {
    private static final SubscriptionOptions MANUAL =
            SubscriptionOptions.durable("d").manualAcknowledge();

    private static long cursor(Topic topic) {
        return topic.stats().subscriptions().get(0).position();
    }

    @Test
    void poolAcknowledgesWhileTheSubscriptionIsPolled() throws Exception {
        int messages = 20_000;
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe(MANUAL);
        Future<?> publishing = inThread(() -> {
            Publisher publisher = topic.exclusivePublisher();
            for (int tag = 0; tag < messages; tag++) {
                publisher.publish(tag, pattern(tag, tag % 300), PATIENCE);
            }
            return null;
        });
        ExecutorService pool = Executors.newFixedThreadPool(3);
        try {
            List<Future<?>> acknowledgements = new ArrayList<>();
            MessageHandler passOn = message -> {
                assertThat(checkedTag(message)).isEqualTo(acknowledgements.size());
                long next = message.position() + 1;
                acknowledgements.add(pool.submit(() -> subscription.acknowledge(next)));
            };
            while (acknowledgements.size() < messages) {
                subscription.poll(passOn, 10, PATIENCE);
            }
            for (Future<?> acknowledgement : acknowledgements) {
                acknowledgement.get();
            }
            publishing.get();
        } finally {
            pool.shutdownNow();
        }

        assertThat(cursor(topic)).isEqualTo(messages);
    }

    @Test
    void messageThatIsAcknowledgedBeforeItsHandlerReturnsIsProtectedUntilThen() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe(MANUAL);
        publish(topic.exclusivePublisher(), 0, 2, 100);

        subscription.poll(
                message -> {
                    Future<?> early = inThread(() -> {
                        subscription.acknowledge(1);
                        return null;
                    });
                    assertThat(early).succeedsWithin(PATIENCE);
                    assertThat(cursor(topic)).isZero();
                },
                1);

        assertThat(cursor(topic)).isOne();
        assertThatThrownBy(() -> subscription.acknowledge(2)).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void batchCannotBeAcknowledgedBeforeItsLastMessageIsDelivered() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe(MANUAL);
        publishBatch(topic.exclusivePublisher(), 8, 0, 1, 2);
        poll(subscription, 2);

        assertThatThrownBy(() -> subscription.acknowledge(1)).isInstanceOf(IllegalArgumentException.class);
        inThread(() -> {
                    subscription.acknowledge();
                    return null;
                })
                .get();
        subscription.close();

        assertThatThrownBy(subscription::acknowledge).hasMessageContaining("closed");
        assertThat(pollAll(topic.subscribe(MANUAL))).containsExactly(2);
    }
}
