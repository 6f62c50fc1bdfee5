package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SnapshotAcknowledgeTest extends TopicFixture {
    @Test
    void everyValueOfASnapshotCanBeAcknowledgedAsItIsDelivered() {
        Topic topic = create(SMALL.lastValues(8, 100));
        publish(topic.publisher(), 0, 3, 8);
        Subscription subscription =
                topic.subscribe(SubscriptionOptions.lossless().fromSnapshot().manualAcknowledge());

        int count = subscription.poll(message -> subscription.acknowledge(message.position() + 1), 10);

        assertThat(count).isEqualTo(3);
        assertThat(topic.stats().subscriptions().get(0).position()).isEqualTo(3);
    }
}
