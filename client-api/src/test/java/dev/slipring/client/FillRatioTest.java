package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class FillRatioTest extends TopicFixture {
    private static TopicStats.Cursor cursor(Topic topic) {
        return topic.stats().subscriptions().get(0);
    }

    @Test
    void shortMessagesFillTheCells() {
        Topic topic = create(SMALL);
        Subscription reader = topic.subscribe();
        topic.subscribe(SubscriptionOptions.lossy());
        publish(topic.publisher(), 0, 4, 8);
        assertThat(topic.stats().subscriptions())
                .extracting(TopicStats.Cursor::fillRatio)
                .containsExactly(0.25, 0.0);
        pollAll(reader);
        assertThat(cursor(topic).fillRatio()).isZero();
    }

    @Test
    void forgottenSubscriptionIsFullWhenTheArenaIsThoughMostCellsAreFree() {
        Topic topic = create(TopicOptions.defaults());
        topic.subscribe(SubscriptionOptions.durable("forgotten")).close();
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 4096, 1024);
        assertThat(cursor(topic).fillRatio()).isBetween(0.49, 0.51);
        fill(publisher, 1024);
        assertThat(cursor(topic).fillRatio()).isBetween(0.99, 1.0);
    }

    @Test
    void failingJobKeepsItsShareThoughTheGroupHasNoLag() {
        Topic topic = create(SMALL);
        Subscription worker = topic.subscribe(SubscriptionOptions.group("g"));
        publish(topic.publisher(), 0, 1, 16 << 10);
        MessageHandler fails = message -> {
            throw new ArithmeticException();
        };
        assertThatThrownBy(() -> worker.poll(fails, 1)).isInstanceOf(ArithmeticException.class);
        assertThat(cursor(topic).lag()).isZero();
        assertThat(cursor(topic).failingJobs()).isOne();
        assertThat(cursor(topic).fillRatio()).isEqualTo(0.25);
        assertThat(pollAll(worker)).containsExactly(0);
        assertThat(cursor(topic).failingJobs()).isZero();
        assertThat(cursor(topic).fillRatio()).isZero();
    }
}
