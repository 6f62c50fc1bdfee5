package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LossyTest extends TopicFixture {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void overrunReaderIsToldExactlyWhatItMissed(boolean newest) {
        Topic topic = create(SMALL);
        List<Long> gaps = new ArrayList<>();
        SubscriptionOptions options = SubscriptionOptions.lossy().onGap((from, to) -> gaps.addAll(List.of(from, to)));
        Subscription subscription = topic.subscribe(newest ? options.resumeAtNewest() : options);
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 3, 100);
        assertThat(pollAll(subscription)).containsExactly(0, 1, 2);
        publish(publisher, 3, 100, 100);
        long resumed = newest ? 99 : topic.earliestPosition();
        assertThat(pollAll(subscription)).isEqualTo(range((int) resumed, 100));
        assertThat(gaps).containsExactly(3L, resumed);
    }

    @Test
    void pollEndsThoughItsGapHandlerIsOverrunEachTime() throws Exception {
        Topic topic = create(SMALL);
        Publisher publisher = topic.publisher();
        List<Long> gaps = new ArrayList<>();
        Subscription subscription = topic.subscribe(SubscriptionOptions.lossy().onGap((from, to) -> {
            gaps.add(from);
            publish(publisher, 0, 40, 8);
        }));
        publish(publisher, 0, 40, 8);

        assertThat(pollAll(subscription)).isEmpty();
        assertThat(gaps).hasSize(1);
        assertThat(subscription.poll(message -> {}, 1, Duration.ofMillis(5))).isZero();
    }

    @Test
    void readerStuckInItsHandlerPinsOnlyThatRecord() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe(SubscriptionOptions.lossy());
        Publisher publisher = topic.exclusivePublisher();
        publish(publisher, 0, 2, 16_384);
        MessageHandler stuck = message -> {
            publish(publisher, 2, 200, 16_384);
            assertThat(topic.stats().arenaPinnedBytes()).isEqualTo(16_384);
            assertThat(checkedTag(message)).isZero();
        };
        assertThat(subscription.poll(stuck, 1)).isOne();
        assertThat(topic.stats().arenaPinnedBytes()).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void floodNeverTearsAMessageAndEveryPositionIsAccountedFor(boolean exclusive) throws Exception {
        Topic topic = create(SMALL.cells(8));
        long[] next = {0};
        Subscription subscription = topic.subscribe(SubscriptionOptions.lossy().onGap((from, to) -> {
            assertThat(from).isGreaterThanOrEqualTo(next[0]).isLessThan(to);
            next[0] = to;
        }));
        byte[][] payloads = IntStream.range(0, 61)
                .mapToObj(tag -> pattern(tag, tag % 3 == 0 ? tag * 40 : 48))
                .toArray(byte[][]::new);
        Future<Long> flood = inThread(() -> {
            Publisher publisher = exclusive ? topic.exclusivePublisher() : topic.publisher();
            long last = 0;
            for (int i = 0; i < 500_000; i++) {
                last = publisher.tryPublish(i % 61, payloads[i % 61]);
                assertThat(last >= 0).isTrue();
            }
            return last;
        });
        MessageHandler check = message -> {
            assertThat(Arrays.equals(bytes(message.payload()), payloads[message.tag()]))
                    .isTrue();
            // Only a shared publisher can be revoked, and leave a hole.
            assertThat(exclusive ? message.position() == next[0] : message.position() >= next[0])
                    .isTrue();
            next[0] = message.position() + 1;
        };
        while (!flood.isDone() || next[0] <= flood.get()) {
            if (subscription.poll(check, 10) == 0) {
                Thread.yield();
            }
        }
    }
}
