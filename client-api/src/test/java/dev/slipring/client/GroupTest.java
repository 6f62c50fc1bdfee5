package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GroupTest extends TopicFixture {
    private static final SubscriptionOptions GROUP = SubscriptionOptions.group("jobs");
    private static final MessageHandler FAILS = message -> {
        throw new ArithmeticException();
    };

    /** Starts a thread that polls until its subscription is closed. */
    private static Future<Object> work(Subscription worker, MessageHandler handler) {
        return inThread(() -> {
            while (true) {
                worker.poll(handler, 5, PATIENCE);
            }
        });
    }

    private void stop(List<Future<Object>> workers) {
        slipring.close();
        workers.forEach(worker -> assertThatThrownBy(worker::get).cause().hasMessageContaining("is closed"));
    }

    @Test
    void eachGroupGetsEveryEntryExactlyOnce() throws Exception {
        Topic topic = create(SMALL);
        List<Queue<Integer>> done = List.of(new ConcurrentLinkedQueue<>(), new ConcurrentLinkedQueue<>());
        List<Future<Object>> workers = IntStream.range(0, 5)
                .mapToObj(i -> work(
                        topic.subscribe(SubscriptionOptions.group("g" + i % 2)),
                        message -> done.get(i % 2).add(checkedTag(message))))
                .toList();
        Publisher publisher = topic.publisher();
        for (int tag = 0; tag < 5000; tag++) {
            publisher.publish(tag, pattern(tag, tag % 500), PATIENCE);
        }
        topic.drain(PATIENCE);
        done.forEach(tags -> assertThat(tags.stream().sorted().toList()).isEqualTo(range(0, 5000)));
        stop(workers);
    }

    @Test
    void longJobHoldsUpNeitherTheRingNorTheOthers() {
        Topic topic = create(SMALL);
        Publisher publisher = topic.publisher();
        publish(publisher, 0, 1, 5000);
        Subscription slow = topic.subscribe(GROUP);
        Subscription other = topic.subscribe(GROUP);
        MessageHandler longJob = message -> {
            for (int tag = 1; tag < 300; tag++) {
                publish(publisher, tag, tag + 1, 5000);
                assertThat(pollAll(other)).containsExactly(tag);
            }
            assertFails(() -> topic.drain(Duration.ZERO), Reason.TIMED_OUT, "group 'jobs'", "1 unfinished");
            assertThat(checkedTag(message)).isZero();
        };
        assertThat(slow.poll(longJob, 1)).isOne();
        assertThat(pollAll(other)).isEmpty();
    }

    @Test
    void failedJobGoesToAnotherWorkerFromTheMessageThatFailed() {
        Topic topic = create(SMALL);
        publishBatch(topic.publisher(), 100, 0, 1, 2, 3);
        Subscription first = topic.subscribe(GROUP);
        Subscription second = topic.subscribe(GROUP);
        assertThat(poll(first, 1)).containsExactly(0);
        assertThat(pollAll(second)).isEmpty();
        assertThatThrownBy(() -> first.poll(FAILS, 1)).isInstanceOf(ArithmeticException.class);

        assertThat(pollAll(topic.subscribe(GROUP.until(0)))).isEmpty();

        List<String> seen = new ArrayList<>();
        MessageHandler note = message -> seen.add(checkedTag(message) + "x" + message.deliveryCount());
        second.poll(note, 2);
        second.close();
        first.poll(note, 10);
        assertThat(seen).containsExactly("1x2", "2x1", "3x1");
    }

    @Test
    void deletedGroupTakesItsUnfinishedJobsWithIt() {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 1, 100);
        Subscription worker = topic.subscribe(GROUP);
        assertThatThrownBy(() -> worker.poll(FAILS, 1)).isInstanceOf(ArithmeticException.class);
        assertFails(() -> topic.deleteSubscription("jobs"), Reason.IN_USE, "group 'jobs'");
        worker.close();
        assertThat(topic.stats().arenaPinnedBytes()).isPositive();
        topic.deleteSubscription("jobs");
        assertThat(topic.stats().arenaPinnedBytes()).isZero();
        assertThat(pollAll(topic.subscribe(GROUP.fromLatest()))).isEmpty();
    }

    @Test
    void drainWaitsForWorkThatWorkersPublishBack() throws Exception {
        Topic topic = create(SMALL.cells(256));
        AtomicInteger finished = new AtomicInteger();
        List<Future<Object>> workers = Stream.generate(topic::publisher)
                .limit(3)
                .map(back -> work(topic.subscribe(GROUP), message -> {
                    Thread.yield();
                    if (message.tag() > 0) {
                        publish(back, message.tag() - 1, message.tag(), 0);
                    }
                    finished.incrementAndGet();
                }))
                .toList();
        Publisher publisher = topic.publisher();
        for (int round = 1; round <= 30; round++) {
            publish(publisher, 19, 20, 0);
            topic.drain(PATIENCE);
            assertThat(finished).hasValue(round * 20);
        }
        stop(workers);
    }

    @Test
    void positionCanBeAskedAfterTheTopicIsUnmapped() {
        Topic topic = create(SMALL);
        try (Publisher publisher = topic.publisher()) {
            publish(publisher, 0, 3, 8);
        }
        Subscription worker = topic.subscribe(GROUP);
        pollAll(worker);
        worker.close();
        assertThat(worker.position()).isEqualTo(3);
        topic.close();
        assertThat(worker.position()).isEqualTo(3);
    }

    @Test
    void optionsThatDoNotApplyAreRefused() {
        assertThatThrownBy(() -> GROUP.tags(1)).hasMessageContaining("cannot filter");
        assertThatThrownBy(GROUP::manualAcknowledge).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> SubscriptionOptions.lossy().deadLetter(1, FAILS))
                .hasMessageContaining("only a group");
        assertThatThrownBy(() -> SubscriptionOptions.group("a b")).hasMessageContaining("not a valid group name");
    }
}
