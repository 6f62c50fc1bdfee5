package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

/** Calls from a thread that should not make them, or that has been interrupted. */
class MisuseTest extends TopicFixture {
    @Test
    void onlyTheHandlersThreadCanRetain() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        publish(topic.publisher(), 0, 1, 1000);

        int count = subscription.poll(
                message -> assertThatThrownBy(inThread(message::retain)::get).hasMessageContaining("by its handler"),
                1);

        assertThat(count).isOne();
    }

    @Test
    void callsThatDoNotWaitWorkOnAnInterruptedThreadAndKeepItsStatus() throws Exception {
        create(SMALL).close();
        assertThat(inThread(() -> {
                    Thread.currentThread().interrupt();
                    try (Topic topic = slipring.attach("t")) {
                        Subscription subscription = topic.subscribe(SubscriptionOptions.group("g"));
                        publish(topic.publisher(), 0, 1, 1000);
                        assertThat(pollAll(subscription)).containsExactly(0);
                        assertThat(slipring.stats("t").clients()).hasSize(2);
                    }
                    return Thread.interrupted();
                }))
                .succeedsWithin(PATIENCE)
                .isEqualTo(true);
    }
}
