package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** A replay is acknowledged as any subscription is. */
class ReplayAcknowledgementTest extends Fixture {
    private static final ReplayOptions NAMED = ALL.named("n");

    private static void onAnotherThread(Runnable action) {
        CompletableFuture.runAsync(action).join();
    }

    @Test
    void aMessageThatWasPassedOnCanBeAcknowledgedAtOnce() throws Exception {
        createTopic(SMALL);
        recordSegment(6, 10);
        try (Replay replay = open(NAMED.manualAcknowledge())) {
            replay.poll(
                    message -> {
                        long next = message.position() + 1;
                        onAnotherThread(() -> replay.acknowledge(next));
                        assertThatThrownBy(() -> replay.acknowledge(next + 1))
                                .isInstanceOf(IllegalArgumentException.class);
                        // It covers less, and must take nothing back.
                        replay.acknowledge();
                    },
                    3);
        }
        assertThat(replay(NAMED)).isEqualTo(numbers(3, 6));
    }

    @Test
    void soCanOneThatALiveFilterHasSkippedTo() throws Exception {
        createTopic(SMALL);
        try (Recorder recorder = record();
                Replay replay = open(NAMED.manualAcknowledge().tags(3).follow(slipring))) {
            pollUntilLive(replay, new ArrayList<>());
            publishAndSync(6, 10);
            assertThat(replay.poll(message -> replay.acknowledge(message.position() + 1), 1))
                    .isOne();
        }
        assertThat(replay(NAMED)).isEqualTo(numbers(4, 6));
    }

    @Test
    void aBatchCanBeAcknowledgedOnlyWithItsLastMessage() throws Exception {
        createTopic(SMALL);
        publishBatch(2, 10);
        recordSegment(1, 10);
        try (Replay replay = open(NAMED.manualAcknowledge())) {
            replay.poll(
                    message -> assertThatThrownBy(() -> replay.acknowledge(1))
                            .isInstanceOf(IllegalArgumentException.class),
                    1);
            replay.poll(message -> replay.acknowledge(1), 1);
        }
        assertThat(replay(NAMED)).containsExactly(2);
    }

    @Test
    void anotherThreadCanAcknowledgePartOfABatch() throws Exception {
        createTopic(SMALL);
        publish(1, 10);
        publishBatch(3, 10);
        recordSegment(0, 10);
        try (Replay replay = open(NAMED.manualAcknowledge())) {
            replay.poll(message -> {}, 2);
            onAnotherThread(replay::acknowledge);
        }
        assertThat(replay(NAMED)).isEqualTo(numbers(2, 4));
    }
}
