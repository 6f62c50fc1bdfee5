package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.testing.Await;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PublisherThreadsTest extends TopicFixture {
    private static final TopicOptions ROOMY =
            TopicOptions.defaults().cells(4096).arenaBytes(1 << 20);
    private static final int EACH = 1_000_000;

    /** Enough calls in a row for a client's lock to become biased. */
    private static final int STREAK = 3000;

    /** Checks that each thread's messages are whole, and counts them. A tag is a thread's number and its count. */
    private static final class Tally implements MessageHandler {
        final int[] counts = new int[64];
        int total;

        @Override
        public void onMessage(Message message) {
            assertThat(checkedTag(message) % EACH).isEqualTo(counts[message.tag() / EACH]++);
            total++;
        }
    }

    private static int lengthOf(int tag) {
        return tag % 5 * (tag % 7) * 29;
    }

    private static long publishBy(int route, Publisher publisher, int tag) throws InterruptedException {
        byte[] payload = pattern(tag, lengthOf(tag));
        switch (route % 6) {
            case 0:
                return publisher.publish(tag, payload, PATIENCE);
            case 1:
                return publisher.publish(tag, ByteBuffer.wrap(payload), PATIENCE);
            case 2:
                return publisher.publish(
                        tag,
                        ByteBuffer.allocateDirect(payload.length).put(payload).flip(),
                        PATIENCE);
            case 3:
                return publisher.publish(tag, new UnsafeBuffer(payload), 0, payload.length, PATIENCE);
            case 4:
                return publisher.batch().add(tag, payload).commit(PATIENCE);
            default:
                try (Claim claim = publisher.claim(payload.length, PATIENCE)) {
                    claim.buffer().putBytes(0, payload);
                    return claim.commit(tag, PATIENCE);
                }
        }
    }

    private void assertSound() {
        assertThat(new TopicStore(directory).check("t").problems()).isEmpty();
    }

    @Test
    void sharedPublisherCarriesEveryThreadsMessagesWholeAndInOrder() throws Exception {
        Topic topic = create(ROOMY.maxPublishers(1));
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        List<Future<?>> threads = new ArrayList<>();
        for (int thread = 0; thread < 12; thread++) {
            int route = thread;
            threads.add(inThread(() -> {
                for (int count = 0; count < STREAK; count++) {
                    publishBy(route, publisher, route * EACH + count);
                }
                return null;
            }));
        }
        Tally tally = new Tally();
        while (tally.total < 12 * STREAK) {
            subscription.poll(tally, 1000, Duration.ofMillis(50));
            for (Future<?> thread : threads) {
                if (thread.isDone()) {
                    thread.get();
                }
            }
        }

        assertThat(pollAll(subscription)).isEmpty();
        assertThat(topic.stats().clients()).hasSize(2);
        assertSound();
    }

    @Test
    void virtualThreadsShareAPublisher() throws Exception {
        ExecutorService threads = Runtime.version().feature() >= 21
                ? (ExecutorService) Executors.class
                        .getMethod("newVirtualThreadPerTaskExecutor")
                        .invoke(null)
                : Executors.newFixedThreadPool(32);
        Topic topic = create(ROOMY.cells(64));
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        try {
            List<Future<Long>> calls = IntStream.range(0, 2000)
                    .mapToObj(tag -> threads.submit(() -> publishBy(tag, publisher, tag)))
                    .toList();
            List<Integer> tags = new ArrayList<>();
            Await.until("all messages", () -> tags.addAll(pollAll(subscription)) && tags.size() == calls.size());

            for (Future<Long> call : calls) {
                assertThat(call.get()).isNotNegative();
            }
            assertThat(tags.stream().sorted()).isEqualTo(range(0, calls.size()));
        } finally {
            threads.shutdownNow();
        }
    }

    @Test
    void threadsThatStayInsideStallNoOtherUntilEveryLaneIsTaken() throws Exception {
        Topic topic = create(ROOMY.maxPublishers(1));
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        int lanes = ((AttachedTopic) topic).shared().ring.lanes().count();
        List<Claim> claims = new ArrayList<>();
        // A pool starts a thread for each task until it is full.
        ExecutorService threads = Executors.newFixedThreadPool(lanes);
        for (int lane = 0; lane < lanes; lane++) {
            publish(publisher, lane, lane + 1, 100);
            claims.add(threads.submit(() -> publisher.tryClaim(100)).get());
        }
        assertThat(claims).doesNotContainNull();
        assertThat(publisher.tryPublish(0, new byte[0])).isEqualTo(Publisher.BACK_PRESSURED);

        claims.remove(0).abort();
        publish(publisher, lanes, lanes + 1, 100);
        assertThat(pollAll(subscription)).isEqualTo(range(0, lanes + 1));

        publisher.close();
        assertThat(topic.stats().clients()).hasSize(2);
        claims.forEach(Claim::abort);
        threads.shutdown();
        assertThat(topic.stats().clients()).hasSize(1);
        assertThat(((AttachedTopic) topic).shared().lanes.ownerOf(lanes)).isZero();
        assertSound();
    }

    @Test
    void callsThatOverlapOnAnExclusivePublisherThrowAndHarmNothing() throws Exception {
        Topic topic = create(TopicOptions.defaults());
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.exclusivePublisher();
        List<Future<?>> threads = new ArrayList<>();
        for (int thread = 0; thread < 3; thread++) {
            int first = thread * EACH;
            threads.add(inThread(() -> {
                for (int tag = first; tag < first + 3 * STREAK; ) {
                    try {
                        publishBy(tag, publisher, tag);
                        tag++;
                    } catch (IllegalStateException overlap) {
                        assertThat(overlap).hasMessageContaining("in use");
                        Thread.yield();
                    }
                }
                return null;
            }));
        }
        for (Future<?> thread : threads) {
            thread.get();
        }

        Tally tally = new Tally();
        assertThat(subscription.poll(tally, Integer.MAX_VALUE)).isEqualTo(9 * STREAK);
    }

    @Test
    void exclusivePublisherAndSubscriptionCanPassFromThreadToThread() throws Exception {
        Topic topic = create(TopicOptions.defaults());
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.exclusivePublisher();
        for (int turn = 0; turn < 4; turn++) {
            Callable<?> work = () -> {
                for (int tag = 0; tag < STREAK; tag++) {
                    publish(publisher, tag, tag + 1, 8);
                    assertThat(poll(subscription, 1)).containsExactly(tag);
                }
                return null;
            };
            if (turn % 2 == 0) {
                work.call();
            } else {
                inThread(work).get();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, STREAK})
    void pollBesideAnotherThrows(int pollsBefore) {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        for (int i = 0; i < pollsBefore; i++) {
            pollAll(subscription);
        }
        publish(topic.exclusivePublisher(), 0, 2, 8);

        int count = subscription.poll(
                message -> {
                    assertThatThrownBy(() -> pollAll(subscription)).hasMessageContaining("in use");
                    assertThatThrownBy(inThread(() -> pollAll(subscription))::get)
                            .hasMessageContaining("in use");
                },
                1);

        assertThat(count).isOne();
        assertThat(pollAll(subscription)).containsExactly(1);
    }

    @Test
    void batchThatThreadsShareKeepsEachMessageThatItAccepted() throws Exception {
        Topic topic = create(TopicOptions.defaults());
        Subscription subscription = topic.subscribe();
        Batch batch = topic.publisher().batch();
        List<Future<?>> threads = new ArrayList<>();
        for (int thread = 0; thread < 2; thread++) {
            int first = thread * EACH;
            threads.add(inThread(() -> {
                for (int tag = first; tag < first + 5 * STREAK; ) {
                    try {
                        batch.add(tag, pattern(tag, 24));
                        tag++;
                    } catch (IllegalStateException overlap) {
                        Thread.yield();
                    }
                }
                return null;
            }));
        }
        for (Future<?> thread : threads) {
            thread.get();
        }
        batch.tryCommit();

        assertThat(subscription.poll(new Tally(), Integer.MAX_VALUE)).isEqualTo(10 * STREAK);
    }

    @Test
    void eachThreadHasABatchAndAClaimOfItsOwn() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        Batch mine = publisher.batch().add(1, pattern(1, 8));
        Claim ended = publisher.tryClaim(0);
        ended.tryCommit(0);

        inThread(publisher::batch).get();
        Claim others = inThread(() -> publisher.tryClaim(0)).get();
        ended.close();

        mine.tryCommit();
        others.tryCommit(2);
        assertThat(pollAll(subscription)).containsExactly(0, 1, 2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void writerOfAClaimThatIsClosedUnderItNeverReachesAnotherRecord(boolean closingThePublisher) throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher other = topic.publisher();
        byte[] rubbish = new byte[8000];
        for (int round = 0; round < 200; round++) {
            Publisher publisher = topic.publisher();
            Claim claim = publisher.tryClaim(rubbish.length);
            CountDownLatch started = new CountDownLatch(1);
            AtomicBoolean stop = new AtomicBoolean();
            Future<?> writer = inThread(() -> {
                started.countDown();
                try (claim) {
                    while (!stop.get()) {
                        claim.buffer().putBytes(0, rubbish);
                        Thread.yield();
                    }
                } catch (IndexOutOfBoundsException ended) {
                    // The claim was taken away.
                }
                return null;
            });
            started.await();
            (closingThePublisher ? publisher : (AutoCloseable) claim).close();
            publish(other, round, round + 1, rubbish.length);
            stop.set(true);
            writer.get();

            assertThat(pollAll(subscription)).containsExactly(round);
            publisher.close();
        }
        assertThat(topic.stats().clients()).hasSize(2);
    }

    @Test
    void droppedSharedPublisherGivesItsSlotBack() {
        Topic topic = create(SMALL);
        Publisher kept = topic.publisher();
        Batch ofAnother = topic.publisher().batch();
        publishBatch(topic.publisher(), 100, 0);

        Await.until("the slot to come back", () -> {
            System.gc();
            return topic.stats().clients().size() == 2;
        });

        publish(kept, 1, 2, 8);
        assertThat(ofAnother.add(2, pattern(2, 8)).tryCommit()).isEqualTo(2);
    }
}
