package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.testing.Await;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TurnTest extends TopicFixture {
    private static final int LARGEST = 16_384;

    private static long turn(Topic topic) {
        return ((AttachedTopic) topic).shared().buffer.getLongVolatile(TopicLayout.TURN);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void largestMessageGetsInBesideAFloodAndASlowReader(boolean claiming) throws Exception {
        Topic topic = create(SMALL.cells(1024));
        Subscription subscription = topic.subscribe();
        Publisher flood = topic.publisher();
        Publisher large = topic.publisher();
        fill(flood, 256);
        Future<Long> waiting = inThread(() -> claiming
                ? large.claim(LARGEST, PATIENCE).commit(-1, PATIENCE)
                : large.publish(-1, new byte[LARGEST], PATIENCE));

        // Without turns the flood would take each page before the waiter could see four of them free.
        Await.until("the large message", () -> {
            subscription.poll(message -> {}, 1);
            flood.tryPublish(0, new byte[256]);
            return waiting.isDone();
        });

        assertThat(waiting.get()).isPositive();
        assertThat(turn(topic)).isZero();
    }

    @Test
    void waiterThatFallsSilentBlocksNobody() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 1, 8);
        long now = System.nanoTime() / 1_000_000 & 0xFFFF_FFFFL;
        ((AttachedTopic) topic).shared().buffer.putLong(TopicLayout.TURN, (now - 5) << 32 | now);

        publisher.publish(1, pattern(1, 8), PATIENCE);

        assertThat(turn(topic)).isZero();
        assertThat(pollAll(subscription)).containsExactly(0, 1);
    }

    @Test
    void waiterThatNoReaderCanMakeRoomForBlocksNobody() throws Exception {
        Topic topic = create(SMALL.cells(1024));
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        // Retained records all over the arena leave no quarter of it in one piece.
        for (int tag = 0; tag < 256; tag++) {
            publish(publisher, tag, tag + 1, 256);
            subscription.poll(
                    message -> {
                        if (message.tag() % 32 == 0) {
                            message.retain();
                        }
                    },
                    1);
        }
        Future<Long> hopeless = inThread(() -> publisher.publish(0, new byte[LARGEST], PATIENCE));

        for (int tag = 0; tag < 2000; tag++) {
            publisher.publish(tag, pattern(tag, 256), PATIENCE);
            assertThat(pollAll(subscription)).containsExactly(tag);
        }

        assertThat(hopeless).isNotDone();
        publisher.close();
        assertThatThrownBy(hopeless::get).hasMessageContaining("closed");
    }
}
