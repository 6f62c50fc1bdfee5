package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.testing.Await;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PublisherTest extends TopicFixture {
    private static Publisher open(Topic topic, boolean exclusive) {
        return exclusive ? topic.exclusivePublisher() : topic.publisher();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyLengthArrivesWholeByEveryRoute(boolean exclusive) throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = open(topic, exclusive);
        for (int length : IntStream.concat(IntStream.range(0, 600), IntStream.of(4096, 16_383, 16_384))
                .toArray()) {
            byte[] payload = pattern(-length, length);
            ByteBuffer direct = ByteBuffer.allocateDirect(length + 3)
                    .position(3)
                    .put(payload)
                    .position(3);
            ExpandableArrayBuffer agrona = new ExpandableArrayBuffer();
            agrona.putBytes(5, payload);
            List<Callable<Long>> routes = List.of(
                    () -> publisher.publish(-length, payload, PATIENCE),
                    () -> publisher.publish(-length, direct, PATIENCE),
                    () -> publisher.tryPublish(-length, ByteBuffer.wrap(payload).asReadOnlyBuffer()),
                    () -> publisher.tryPublish(-length, agrona, 5, length),
                    () -> {
                        try (Claim claim = publisher.claim(length, PATIENCE)) {
                            claim.buffer().putBytes(0, payload);
                            return claim.commit(-length, PATIENCE);
                        }
                    });
            for (Callable<Long> route : routes) {
                long position = route.call();
                List<Long> seen = new ArrayList<>();
                subscription.poll(
                        message -> {
                            assertThat(checkedTag(message)).isEqualTo(-length);
                            assertThat(message.length()).isEqualTo(length);
                            seen.add(message.position());
                        },
                        10);
                assertThat(seen).containsExactly(position);
            }
            assertThat(direct.position()).isEqualTo(3);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 8000})
    void unreadMessagesPushBackUntilTheyAreRead(int length) {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        int count = fill(publisher, length);
        assertThat(count).isEqualTo(length == 8 ? 16 : 8);
        assertThat(publisher.tryClaim(length)).isNull();
        assertFails(
                () -> publisher.publish(0, new byte[length], Duration.ofMillis(5)),
                Reason.TIMED_OUT,
                "'t'",
                "lossless subscription (process " + ProcessHandle.current().pid());
        assertThat(pollAll(subscription)).isEqualTo(range(0, count));
        assertThat(fill(publisher, length)).isEqualTo(count);
    }

    @Test
    void blockedPublishGoesOnWhenThereIsRoomAndHonoursInterrupts() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        fill(publisher, 0);
        FutureTask<Long> interrupted = new FutureTask<>(() -> publisher.publish(99, new byte[0], PATIENCE));
        Thread thread = new Thread(interrupted);
        thread.start();
        Await.until("the publisher to sleep", () -> thread.getState() == Thread.State.TIMED_WAITING);
        thread.interrupt();
        assertThatThrownBy(interrupted::get).hasCauseInstanceOf(InterruptedException.class);

        Future<Long> blocked = inThread(() -> publisher.publish(16, new byte[0], Duration.ofSeconds(Long.MAX_VALUE)));
        assertThat(poll(subscription, 16)).isEqualTo(range(0, 16));
        assertThat(blocked.get()).isEqualTo(16);
        assertThat(pollAll(subscription)).containsExactly(16);
    }

    @Test
    void messageTooLargeNamesTheLimitAndPublishesNothing() {
        Topic topic = create(SMALL);
        Publisher publisher = topic.publisher();
        byte[] payload = new byte[16_385];
        assertFails(() -> publisher.tryPublish(0, payload), Reason.MESSAGE_TOO_LARGE, "16384", "16385", "--arena 1m");
        assertFails(() -> publisher.tryClaim(Integer.MAX_VALUE), Reason.MESSAGE_TOO_LARGE, "split the message");
        assertThatThrownBy(() -> publisher.tryClaim(-1)).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> publisher.tryPublish(0, new UnsafeBuffer(payload), 16_380, 8))
                .isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(topic.endPosition()).isZero();
        assertThat(publisher.tryPublish(0, new byte[1])).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {10, 100, 16_384})
    void exceptionInAClaimAbortsItAndLeaksNothing(int length) throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher first = topic.publisher();
        Publisher second = topic.publisher();
        for (int i = 0; i < 1000; i++) {
            Publisher publisher = i % 2 == 0 ? first : second;
            assertThatThrownBy(() -> {
                        try (Claim claim = publisher.claim(length, Duration.ZERO)) {
                            claim.buffer().putByte(length, (byte) 1);
                        }
                    })
                    .isInstanceOf(IndexOutOfBoundsException.class);
        }
        assertThat(topic.stats().arenaUsedBytes()).isZero();
        publish(second, 0, 1, length);
        assertThat(pollAll(subscription)).containsExactly(0);
    }

    @Test
    void openClaimHoldsNobodyUpAndEndsForGood() {
        Topic topic = create(SMALL);
        Publisher slow = topic.publisher();
        Claim claim = slow.tryClaim(1000);
        MutableDirectBuffer space = claim.buffer();
        space.putBytes(0, pattern(7, 1000));
        assertThatThrownBy(() -> slow.tryPublish(0, new byte[0])).hasMessageContaining("open claim");
        publish(topic.publisher(), 0, 500, 1000);

        Subscription subscription = topic.subscribe();
        assertThat(claim.tryCommit(7)).isEqualTo(500);
        assertThat(pollAll(subscription)).containsExactly(7);
        assertThatThrownBy(() -> claim.tryCommit(7)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> space.putByte(0, (byte) 0)).isInstanceOf(IndexOutOfBoundsException.class);
    }

    @Test
    void claimThatFindsTheRingFullStaysOpen() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Claim claim = topic.publisher().tryClaim(100);
        claim.buffer().putBytes(0, pattern(77, 100));
        fill(topic.publisher(), 0);
        assertThat(claim.tryCommit(77)).isEqualTo(Publisher.BACK_PRESSURED);
        pollAll(subscription);
        assertThat(claim.tryCommit(77)).isEqualTo(16);
        assertThat(pollAll(subscription)).containsExactly(77);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 48, 49, 300, 5000})
    void truncatedClaimPublishesItsStart(int length) {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        Claim claim = publisher.tryClaim(5000);
        claim.buffer().putBytes(0, pattern(1, length));
        claim.truncate(length);
        assertThatThrownBy(() -> claim.truncate(length + 1)).isInstanceOf(IllegalArgumentException.class);
        claim.tryCommit(1);
        publish(publisher, 2, 5, 60);
        assertThat(subscription.poll(
                        message -> assertThat(bytes(message.payload())).isEqualTo(pattern(1, length)), 1))
                .isOne();
        assertThat(pollAll(subscription)).containsExactly(2, 3, 4);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5, 1000})
    void batchIsOneEntryAndUnseenUntilCommitted(int length) {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Batch batch = topic.publisher().batch();
        batch.add(1, pattern(1, length)).add(2, ByteBuffer.wrap(pattern(2, length)));
        publish(topic.publisher(), 0, 1, length);
        assertThat(pollAll(subscription)).containsExactly(0);
        assertThat(batch.add(3, pattern(3, length)).tryCommit()).isOne();

        List<String> seen = new ArrayList<>();
        subscription.poll(
                m -> seen.add(checkedTag(m) + "@" + m.position() + ":" + m.batchIndex() + "/" + m.batchSize()), 9);
        assertThat(seen).containsExactly("1@1:0/3", "2@1:1/3", "3@1:2/3");
        assertThatThrownBy(batch::tryCommit).hasMessageContaining("empty");
    }

    @Test
    void batchClaimIsGoodOnlyUntilTheBatchMovesOn() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Batch batch = topic.publisher().batch();
        MutableDirectBuffer space = batch.claim(1, 10);
        System.arraycopy(pattern(1, 10), 0, space.byteArray(), space.wrapAdjustment(), 10);
        assertThatThrownBy(() -> space.putByte(10, (byte) 0)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> batch.claim(2, -1)).isInstanceOf(IllegalArgumentException.class);
        assertFails(() -> batch.claim(2, 16_384), Reason.MESSAGE_TOO_LARGE, "16384");
        batch.claim(2, 9000).putBytes(0, pattern(2, 9000));

        batch.tryCommit();

        assertThatThrownBy(() -> space.putByte(0, (byte) 0)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(pollAll(subscription)).containsExactly(1, 2);
    }

    @Test
    void batchThatIsFullKeepsWhatItHas() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Batch batch = topic.publisher().batch();
        while (batch.fits(1016)) {
            batch.add(batch.size(), pattern(batch.size(), 1016));
        }
        assertFails(() -> batch.add(0, new byte[0]), Reason.MESSAGE_TOO_LARGE, "16384");
        batch.tryCommit();
        assertThat(pollAll(subscription)).isEqualTo(range(0, 16));
    }

    @Test
    void exclusivePublisherHasTheTopicAlone() {
        Topic topic = create(SMALL);
        Publisher shared = topic.publisher();
        assertFails(topic::exclusivePublisher, Reason.IN_USE, "has a publisher open");
        topic.publisher().close();
        publish(shared, 0, 2, 100);
        shared.close();
        Publisher exclusive = topic.exclusivePublisher();
        assertFails(topic::publisher, Reason.IN_USE, "exclusive publisher");
        assertFails(topic::exclusivePublisher, Reason.IN_USE, "exclusive publisher");
        publish(exclusive, 2, 4, 100);
        exclusive.close();
        publish(topic.publisher(), 4, 6, 100);
        assertThat(pollAll(topic.subscribe(SubscriptionOptions.lossless().fromEarliest())))
                .isEqualTo(range(0, 6));
        assertThatThrownBy(() -> exclusive.tryPublish(0, new byte[0])).hasMessageContaining("closed");
    }

    @Test
    void idlePublishersDoNotKeepOutTheLargestMessage() {
        Topic topic = create(TopicOptions.defaults());
        Publisher large = topic.publisher();
        List<Publisher> idle = Stream.generate(topic::publisher).limit(127).toList();
        for (Publisher publisher : idle) {
            publish(publisher, 0, 1, 100);
            publish(large, 0, 1, 60_000);
        }
        assertFails(topic::publisher, Reason.LIMIT_REACHED, "128 open publishers", "--max-publishers");
        Subscription subscription = topic.subscribe();
        for (int tag = 0; tag < 9; tag++) {
            publish(large, tag, tag + 1, 2 << 20);
            assertThat(pollAll(subscription)).containsExactly(tag);
        }
        assertThat(topic.stats().fileBytes()).isLessThanOrEqualTo(16 << 20);
        idle.forEach(Publisher::close);
    }

    @Test
    void shortLivedPublishersShareAPage() {
        Topic topic = create(SMALL.cells(1024));
        Subscription subscription = topic.subscribe();
        for (int tag = 0; tag < 1000; tag++) {
            try (Publisher publisher = open(topic, tag % 2 == 0)) {
                publish(publisher, tag, tag + 1, 64);
            }
        }
        assertThat(pollAll(subscription)).isEqualTo(range(0, 1000));
    }

    @Test
    void gibibyteArenaCarriesMessagesOf64MibForMoreThanALap() {
        assumeTrue(directory.toFile().getUsableSpace() > 2L << 30, "needs 1 GiB of temporary space");
        Topic topic = create(TopicOptions.defaults().arenaBytes(1 << 30));
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        int length = 64 << 20;
        for (int tag = 0; tag < 20; tag++) {
            Claim claim = publisher.tryClaim(length);
            claim.buffer().putInt(0, tag);
            claim.buffer().putInt(length - 4, ~tag);
            claim.tryCommit(tag);
            if (tag >= 14) {
                int expected = tag - 14;
                MessageHandler check = m -> assertThat(
                                List.of(m.payload().getInt(0), ~m.payload().getInt(length - 4)))
                        .containsOnly(expected);
                assertThat(subscription.poll(check, 1)).isOne();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {(1L << 31) - 40, (1L << 32) - 40, (1L << 52) - 40, (1L << 54) - 40})
    void everyKindOfSubscriptionCrossesAwkwardPositions(long start) {
        Topic topic = create(SMALL);
        ((AttachedTopic) topic).shared().ring.startAt(start);
        List<Subscription> subscriptions = Stream.of(
                        SubscriptionOptions.lossless(),
                        SubscriptionOptions.lossy(),
                        SubscriptionOptions.durable("d"),
                        SubscriptionOptions.group("g"))
                .map(topic::subscribe)
                .toList();
        Publisher publisher = topic.publisher();
        for (int tag = 0; tag < 100; tag += 2) {
            publishBatch(publisher, tag * 10, tag, tag + 1);
            for (Subscription subscription : subscriptions) {
                assertThat(pollAll(subscription)).containsExactly(tag, tag + 1);
                assertThat(subscription.position()).isEqualTo(start + tag / 2 + 1);
            }
        }
    }

    @Test
    void claimsThatAreAbortedOrCutShortGiveTheirPagesBack() {
        Topic topic = create(SMALL.cells(256));
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 4, 16_384);
        publisher.tryClaim(16_384).abort();
        long earliest = topic.earliestPosition();
        for (int i = 0; i < 20; i++) {
            publisher.tryClaim(16_384).abort();
        }
        assertThat(topic.earliestPosition()).isEqualTo(earliest).isLessThan(4);

        Subscription subscription = topic.subscribe();
        for (int tag = 0; tag < 100; tag++) {
            Claim claim = publisher.tryClaim(16_384);
            claim.buffer().putBytes(0, pattern(tag, 100));
            claim.truncate(100);
            claim.tryCommit(tag);
        }
        assertThat(pollAll(subscription)).isEqualTo(range(0, 100));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void publishingLeavesEveryKeptRecordAsItWas(boolean exclusive) {
        Topic topic = create(SMALL.cells(1024));
        Publisher publisher = exclusive ? topic.exclusivePublisher() : topic.publisher();
        Random random = new Random(1);
        for (int tag = 0; tag < 900; tag++) {
            publish(publisher, tag, tag + 1, 49 + random.nextInt(250));
            if (tag % 10 == 0) {
                try (Subscription kept =
                        topic.subscribe(SubscriptionOptions.lossy().fromEarliest())) {
                    assertThat(pollAll(kept)).isEqualTo(range((int) topic.earliestPosition(), tag + 1));
                }
            }
        }
        assertThat(topic.earliestPosition()).isPositive();
    }
}
