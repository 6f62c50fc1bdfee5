package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.testing.Await;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** What a stopped recorder has left in its topic, while others work on that topic. */
class RecorderPlaceTest extends Fixture {
    private String recorderName() {
        return Recorder.statusOf(topic).get(0).name();
    }

    private void resize() {
        topic.close();
        store.rebuild(TOPIC, options -> options.cells(2L * options.cells()));
        attach();
    }

    @Test
    void nobodyElseCanTakeItsMessages() throws Exception {
        createTopic(SMALL);
        recordSegment(5, 10);
        publish(5, 10);

        assertFails(
                Reason.IN_USE, "slipring replay", () -> topic.subscribe(SubscriptionOptions.durable(recorderName())));

        recordSegment(1, 10);
        assertThat(replay(ALL)).isEqualTo(numbers(0, 11));
    }

    @Test
    void aNameThatOnlyLooksLikeARecordersIsOpenToAll() {
        createTopic(SMALL);
        topic.subscribe(SubscriptionOptions.durable("recorder.mine")).close();
        assertThat(topic.subscribe(SubscriptionOptions.durable("recorder.mine")).position())
                .isZero();
    }

    @Test
    void whatWasSyncedIsStillKnownAfterAResize() throws Exception {
        createTopic(SMALL);
        // The recorder is then not the first in its slot, as it is in the new file.
        topic.subscribe().close();
        recordSegment(5, 10);
        resize();

        Recorder.awaitSynced(topic, 0, Duration.ZERO);
        try (Recorder recorder = record()) {
            publishAndSync(1, 10);
            Recorder.awaitSynced(topic, 0, Await.PATIENCE);
        }
        assertThat(replay(ALL)).isEqualTo(numbers(0, 6));
        assertThat(gaps).isEmpty();
    }

    @Test
    void aResizeDoesNotReviveTheWordsOfADeletedRecorder() throws Exception {
        createTopic(SMALL);
        recordSegment(5, 10);
        topic.deleteSubscription(recorderName());
        topic.subscribe(SubscriptionOptions.durable("recorder.next").from(5)).close();
        resize();

        assertFails(Reason.POSITION_NOT_KEPT, "began at", () -> Recorder.awaitSynced(topic, 0, Duration.ZERO));
    }
}
