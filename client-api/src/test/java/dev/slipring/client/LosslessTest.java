package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.AttachedTopic;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;
import org.agrona.LangUtil;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LosslessTest extends TopicFixture {
    private static final SubscriptionOptions LOSSLESS = SubscriptionOptions.lossless();

    @Test
    void subscribersAgreeOnOneOrderOfRacingPublishers() throws Exception {
        Topic topic = create(SMALL);
        int each = 3000;
        List<Future<List<Integer>>> readers = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
            Subscription subscription = topic.subscribe();
            readers.add(inThread(() -> {
                List<Integer> tags = new ArrayList<>();
                while (tags.size() < 3 * each) {
                    assertThat(subscription.poll(m -> tags.add(checkedTag(m)), 7, PATIENCE))
                            .isPositive();
                }
                return tags;
            }));
        }
        List<Future<Object>> writers = IntStream.range(0, 3)
                .mapToObj(writer -> inThread(() -> {
                    Publisher publisher = topic.publisher();
                    Random random = new Random(writer);
                    for (int tag = writer * each; tag < (writer + 1) * each; tag++) {
                        publisher.publish(tag, pattern(tag, random.nextInt(1 << random.nextInt(15))), PATIENCE);
                    }
                    return null;
                }))
                .toList();
        for (Future<Object> writer : writers) {
            writer.get();
        }
        List<Integer> order = readers.get(0).get();
        assertThat(readers.get(1).get()).isEqualTo(order);
        for (int writer = 0; writer < 3; writer++) {
            int mine = writer;
            assertThat(order.stream().filter(tag -> tag / each == mine).toList())
                    .isEqualTo(range(writer * each, (writer + 1) * each));
        }
    }

    @Test
    void startsWhereItIsAskedTo() {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 100, 100);
        int earliest = (int) topic.earliestPosition();
        assertThat(earliest).isBetween(84, 86);
        assertThat(pollAll(topic.subscribe())).isEmpty();
        assertThat(pollAll(topic.subscribe(LOSSLESS.fromEarliest()))).isEqualTo(range(earliest, 100));
        assertThat(pollAll(topic.subscribe(LOSSLESS.from(97)))).containsExactly(97, 98, 99);
        assertThat(pollAll(topic.subscribe(LOSSLESS.from(100)))).isEmpty();
        assertThat(pollAll(topic.subscribe(LOSSLESS.from(90).until(92)))).containsExactly(90, 91);
        assertThat(pollAll(topic.subscribe(LOSSLESS.fromLast(1000)))).isEqualTo(range(earliest, 100));
        assertThat(pollAll(topic.subscribe(LOSSLESS.fromLast(0)))).isEmpty();
    }

    @Test
    void positionThatIsNotKeptIsRefusedAndLeavesNothingBehind() {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 100, 0);
        assertFails(() -> topic.subscribe(LOSSLESS.from(3)), Reason.POSITION_NOT_KEPT, "no longer keeps position 3");
        assertFails(
                () -> topic.subscribe(SubscriptionOptions.durable("d").from(101)),
                Reason.POSITION_NOT_KEPT,
                "has not reached position 101");
        assertThat(topic.stats().subscriptions()).isEmpty();
        assertThat(topic.stats().clients()).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void lastMessagesAreCountedThroughBatchesAndTheFilter(boolean lossy) {
        Topic topic = create(SMALL);
        Publisher publisher = topic.publisher();
        publishBatch(publisher, 100, 1, 2, 1, 2, 3);
        publish(publisher, 1, 4, 100);
        SubscriptionOptions options = lossy ? SubscriptionOptions.lossy() : LOSSLESS;
        assertThat(pollAll(topic.subscribe(options.fromLast(5)))).containsExactly(2, 3, 1, 2, 3);
        assertThat(pollAll(topic.subscribe(options.tags(1, 3).fromLast(4)))).containsExactly(1, 3, 1, 3);
        assertThat(pollAll(topic.subscribe(options.fromLast(2).until(1)))).containsExactly(2, 3);
        assertThat(pollAll(topic.subscribe(options.tags(2).fromEarliest()))).containsExactly(2, 2, 2);
    }

    @Test
    void filteredMessagesDoNotHoldPublishersBack() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe(LOSSLESS.tags(-1).manualAcknowledge());
        Publisher publisher = topic.publisher();
        assertThat(fill(publisher, 0)).isEqualTo(16);
        assertThat(pollAll(subscription)).isEmpty();
        assertThat(fill(publisher, 0)).isEqualTo(16);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void messageWhoseHandlerThrowsComesAgainAndNoOther(boolean lossy) {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe(lossy ? SubscriptionOptions.lossy() : LOSSLESS);
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 1, 100);
        publishBatch(publisher, 100, 1, 2, 3);
        RuntimeException failure = new ArithmeticException();
        MessageHandler failsOnTwo = message -> {
            if (message.tag() == 2) {
                throw failure;
            }
        };
        assertThatThrownBy(() -> subscription.poll(failsOnTwo, 10)).isSameAs(failure);
        assertThat(poll(subscription, 1)).containsExactly(2);
        assertThat(pollAll(subscription)).containsExactly(3);
    }

    @Test
    void rowsOfEveryKindResumeAtTheMessageWhoseHandlerThrew() {
        Topic topic = create(SMALL.cells(32));
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        Exception checked = new IOException();
        // The rounds begin at different cells, so that each kind of row also meets the end of a lap.
        for (int failing = 0; failing < 24; failing++) {
            publish(publisher, 0, 8, 40);
            publish(publisher, 8, 14, 100);
            publishBatch(publisher, 20, 14, 15, 16, 17, 18, 19);
            publish(publisher, 20, 24, 0);
            int failingTag = failing;
            List<Integer> tags = new ArrayList<>();
            MessageHandler handler = message -> {
                assertThat(message.position()).isEqualTo(subscription.position());
                assertThat(message.batchSize()).isEqualTo(message.length() == 20 ? 6 : 1);
                assertThat(message.batchIndex()).isEqualTo(message.length() == 20 ? message.tag() - 14 : 0);
                if (message.tag() == failingTag) {
                    LangUtil.rethrowUnchecked(checked);
                }
                tags.add(checkedTag(message));
            };
            assertThatThrownBy(() -> subscription.poll(handler, 100)).isSameAs(checked);
            assertThat(tags).isEqualTo(range(0, failing));
            assertThat(poll(subscription, 3)).isEqualTo(range(failing, Math.min(24, failing + 3)));
            assertThat(pollAll(subscription)).isEqualTo(range(failing + 3, 24));
        }
    }

    @Test
    void payloadIsReadOnlyAndEndsWhereTheMessageDoes() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        UnsafeBuffer sent = new UnsafeBuffer(new byte[64]);
        sent.putStringUtf8(0, "größe");
        sent.putDouble(16, 1.5, ByteOrder.BIG_ENDIAN);
        sent.putIntAscii(24, -123);
        topic.publisher().tryPublish(0, sent, 0, 64);
        MessageHandler check = message -> {
            DirectBuffer payload = message.payload();
            assertThat(payload).isNotInstanceOf(MutableDirectBuffer.class).isEqualByComparingTo(sent);
            assertThat(payload.byteBuffer().isReadOnly()).isTrue();
            assertThat(payload.byteBuffer().get(payload.wrapAdjustment())).isEqualTo((byte) 7);
            assertThat(payload.getStringUtf8(0)).isEqualTo("größe");
            assertThat(payload.getDouble(16, ByteOrder.BIG_ENDIAN)).isEqualTo(1.5);
            assertThat(new UnsafeBuffer(payload).parseIntAscii(24, 4)).isEqualTo(-123);
            assertThatThrownBy(() -> payload.getLong(57)).isInstanceOf(IndexOutOfBoundsException.class);
            assertThatThrownBy(() -> payload.getByte(-1)).isInstanceOf(IndexOutOfBoundsException.class);
            assertThatThrownBy(() -> payload.wrap(new byte[1])).isInstanceOf(UnsupportedOperationException.class);
            assertThatThrownBy(() -> subscription.poll(m -> {}, 1)).isInstanceOf(IllegalStateException.class);
        };
        assertThat(subscription.poll(check, 1)).isOne();
    }

    @Test
    void closeInAHandlerStopsAfterThatMessage() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        fill(publisher, 100);
        MessageHandler closes = message -> {
            subscription.close();
            assertThat(publisher.tryPublish(0, new byte[0])).isEqualTo(Publisher.BACK_PRESSURED);
        };
        assertThat(subscription.poll(closes, 10)).isOne();
        assertThat(topic.subscriberCount()).isZero();
        publish(publisher, 0, 100, 100);
    }

    @Test
    void limitOfSubscriptionsIsEnforcedAndSlotsComeBack() {
        Topic topic = create(SMALL);
        List<Subscription> open = Stream.generate(topic::subscribe).limit(128).toList();
        assertThat(topic.subscriberCount()).isEqualTo(128);
        assertFails(topic::subscribe, Reason.LIMIT_REACHED, "128 open subscriptions", "--max-subscriptions");
        open.get(70).close();
        Subscription late = topic.subscribe();
        publish(topic.publisher(), 0, 1, 0);
        assertThat(pollAll(late)).containsExactly(0);
    }

    @Test
    void endFarBelowTheStartDeliversNothing() {
        Topic topic = create(SMALL);
        ((AttachedTopic) topic).shared().ring.startAt(3_000_000_000L);
        publish(topic.publisher(), 0, 3, 8);
        assertThat(pollAll(topic.subscribe(LOSSLESS.fromEarliest().until(0)))).isEmpty();
    }

    @Test
    void longPollMakesRoomAsItGoes() {
        Topic topic = create(SMALL.cells(64));
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        fill(publisher, 8);
        MessageHandler publishesHalfWay = message -> {
            if (message.tag() == 32) {
                publish(publisher, 0, 16, 8);
            }
        };
        assertThat(subscription.poll(publishesHalfWay, 64)).isEqualTo(64);
    }

    @ParameterizedTest
    @ValueSource(ints = {20, 200})
    void streamThatOneHasReadIsUnchangedForTheNext(int length) {
        Topic topic = create(SMALL.cells(256));
        Subscription first = topic.subscribe();
        publish(topic.publisher(), 0, 200, length);
        assertThat(pollAll(first)).isEqualTo(range(0, 200));
        assertThat(pollAll(topic.subscribe(LOSSLESS.fromEarliest()))).isEqualTo(range(0, 200));
    }
}
