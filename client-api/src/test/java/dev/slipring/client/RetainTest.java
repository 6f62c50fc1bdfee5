package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RetainTest extends TopicFixture {
    private static SubscriptionOptions options(String kind) {
        return switch (kind) {
            case "lossy" -> SubscriptionOptions.lossy();
            case "group" -> SubscriptionOptions.group("g");
            default -> SubscriptionOptions.lossless();
        };
    }

    private static List<RetainedMessage> retainAll(Subscription subscription) {
        List<RetainedMessage> retained = new ArrayList<>();
        subscription.poll(message -> retained.add(message.retain()), 100);
        return retained;
    }

    @ParameterizedTest
    @ValueSource(strings = {"lossless", "lossy", "group"})
    void retainedMessagesOutlastManyLapsAndReleaseFreesThem(String kind) {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe(options(kind));
        Publisher publisher = topic.publisher();
        int[] lengths = {20, 100, 5000, 30, 30};
        for (int tag = 0; tag < 3; tag++) {
            publish(publisher, tag, tag + 1, lengths[tag]);
        }
        publishBatch(publisher, 30, 3, 4);
        List<RetainedMessage> retained = retainAll(subscription);
        for (int tag = 5; tag < 1000; tag++) {
            publish(publisher, tag, tag + 1, tag * 7);
            assertThat(pollAll(subscription)).containsExactly(tag);
        }
        for (int tag = 0; tag < lengths.length; tag++) {
            assertThat(retained.get(tag).tag()).isEqualTo(tag);
            assertThat(bytes(retained.get(tag).payload())).isEqualTo(pattern(tag, lengths[tag]));
        }
        TopicStats before = topic.stats();
        assertThat(before.arenaPinnedBytes()).isEqualTo(256 + 5120);
        retained.forEach(RetainedMessage::close);
        retained.forEach(RetainedMessage::close);
        assertThat(topic.stats().arenaPinnedBytes()).isZero();
        assertThat(topic.stats().arenaUsedBytes()).isEqualTo(before.arenaUsedBytes() - before.arenaPinnedBytes());
        assertThat(retained.get(2).payload().capacity()).isZero();
    }

    @Test
    void arenaFullOfRetainedRecordsPushesBackUntilAnotherThreadReleasesOne() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 4, 16_384);
        List<RetainedMessage> retained = retainAll(subscription);
        assertFails(() -> publisher.publish(0, new byte[49], Duration.ZERO), Reason.TIMED_OUT, "64 KiB of the arena");
        inThread(Executors.callable(retained.get(2)::close)).get();
        publish(publisher, 4, 5, 16_384);
        assertThat(bytes(retained.get(3).payload())).isEqualTo(pattern(3, 16_384));

        subscription.close();
        assertThat(topic.stats().arenaPinnedBytes()).isZero();
        assertThat(retained.get(3).payload().capacity()).isZero();
    }

    @Test
    void lateReleaseDoesNotTouchTheSlotsNextUser() {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 1, 100);
        Subscription first = topic.subscribe(SubscriptionOptions.lossless().fromEarliest());
        RetainedMessage stale = retainAll(first).get(0);
        first.close();
        retainAll(topic.subscribe(SubscriptionOptions.lossless().fromEarliest()));
        stale.close();
        assertThat(topic.stats().arenaPinnedBytes()).isEqualTo(256);
    }

    @Test
    void limitIsEnforcedAndAClosedHandleCanBeRefilled() {
        Topic topic = create(SMALL.maxRetained(2));
        Subscription subscription = topic.subscribe();
        publish(topic.publisher(), 0, 3, 100);
        List<RetainedMessage> retained = new ArrayList<>();
        assertFails(() -> subscription.poll(m -> retained.add(m.retain()), 3), Reason.LIMIT_REACHED, "retain 2");
        RetainedMessage handle = retained.get(0);
        assertThatThrownBy(() -> subscription.poll(m -> m.retain(handle), 1)).hasMessageContaining("must be closed");
        handle.close();
        Message[] leaked = new Message[1];
        subscription.poll(m -> assertThat((leaked[0] = m).retain(handle)).isSameAs(handle), 1);
        assertThat(handle.position()).isEqualTo(2);
        assertThat(bytes(handle.payload())).isEqualTo(pattern(2, 100));
        assertThatThrownBy(leaked[0]::retain).isInstanceOf(IllegalStateException.class);
    }
}
