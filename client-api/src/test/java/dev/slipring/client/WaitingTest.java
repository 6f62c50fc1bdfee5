package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WaitingTest extends TopicFixture {
    /** Runs a wait in a thread of its own, and returns once that is blocked in the selector. */
    static Thread asleep(FutureTask<?> wait) {
        Thread thread = new Thread(wait);
        thread.start();
        Await.until(
                "the reader to sleep",
                () -> Arrays.stream(thread.getStackTrace())
                        .anyMatch(frame -> frame.getMethodName().equals("doSelect")));
        return thread;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void sleeperWakesAndLeavesNoSocketBehind(boolean exclusive) throws Exception {

        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = exclusive ? topic.exclusivePublisher() : topic.publisher();
        FutureTask<Integer> wait = new FutureTask<>(() -> subscription.poll(m -> {}, 1, PATIENCE));
        asleep(wait);
        long before = openSockets();
        publish(publisher, 0, 1, 0);

        assertThat(wait.get()).isOne();
        publisher.close();
        subscription.close();
        assertThat(openSockets()).isLessThan(before);
        try (Stream<Path> files = Files.list(slipring.directory())) {
            assertThat(files).noneMatch(file -> file.toString().endsWith(".sock"));
        }
    }

    static long openSockets() throws IOException {
        Path descriptors = Path.of("/proc/self/fd");
        assumeTrue(Files.isDirectory(descriptors), "needs /proc");
        try (Stream<Path> files = Files.list(descriptors)) {
            return files.filter(file -> {
                        try {
                            return Files.readSymbolicLink(file).toString().startsWith("socket:");
                        } catch (IOException e) {
                            return false;
                        }
                    })
                    .count();
        }
    }

    @Test
    void socketsGrowWithSleepersAndNotWithPublishers() throws Exception {
        int count = 12;
        Topic topic = create(SMALL);
        List<Publisher> publishers =
                Stream.generate(topic::publisher).limit(count).toList();
        List<Subscription> subscriptions =
                Stream.generate(topic::subscribe).limit(count).toList();
        long before = openSockets();
        for (Publisher publisher : publishers) {
            List<FutureTask<Integer>> waits = subscriptions.stream()
                    .map(each -> new FutureTask<>(() -> each.poll(m -> {}, 1, PATIENCE)))
                    .toList();
            waits.forEach(WaitingTest::asleep);
            publish(publisher, 0, 1, 0);
            for (FutureTask<Integer> wait : waits) {
                assertThat(wait.get()).isOne();
            }
        }
        assertThat(openSockets() - before).isLessThanOrEqualTo(4 * count);
        topic.close();
        assertThat(openSockets()).isLessThanOrEqualTo(before);
    }

    @Test
    void pollReturnsZeroOnTimeoutAndAtItsEnd() throws Exception {
        Topic topic = create(SMALL);
        assertThat(topic.subscribe().poll(m -> {}, 1, Duration.ofMillis(3))).isZero();
        assertThat(topic.subscribe().poll(m -> {}, 1, Duration.ofDays(-1))).isZero();
        assertThat(topic.subscribe(SubscriptionOptions.lossless().until(0)).poll(m -> {}, 1, Duration.ofDays(1)))
                .isZero();
    }

    @Test
    void interruptEndsASleepAndHarmsNothing() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        FutureTask<Integer> wait = new FutureTask<>(() -> subscription.poll(m -> {}, 1, Duration.ofDays(1)));
        asleep(wait).interrupt();
        assertThatThrownBy(wait::get).hasCauseInstanceOf(InterruptedException.class);

        FutureTask<Integer> again = new FutureTask<>(() -> subscription.poll(m -> {}, 1, PATIENCE));
        asleep(again);
        publish(topic.publisher(), 0, 1, 0);
        assertThat(again.get()).isOne();
    }

    @Test
    void oneThreadWaitsOnSeveralTopics() throws Exception {
        List<Topic> topics = List.of(create("a", SMALL), create("b", SMALL));
        Subscription first = topics.get(0).subscribe(SubscriptionOptions.lossy());
        Subscription second = topics.get(1).subscribe(SubscriptionOptions.durable("d"));
        try (WaitSet waitSet = WaitSet.of(first, second)) {
            assertThat(waitSet.await(Duration.ofMillis(2))).isFalse();
            for (int tag = 0; tag < 4; tag++) {
                FutureTask<Boolean> wait = new FutureTask<>(() -> waitSet.await(PATIENCE));
                asleep(wait);
                publish(topics.get(tag % 2).publisher(), tag, tag + 1, 0);
                assertThat(wait.get()).isTrue();
                assertThat(pollAll(tag % 2 == 0 ? first : second)).containsExactly(tag);
            }
        }
    }

    @Test
    void moreVirtualThreadsCanSleepThanThereAreCarriers() throws Exception {
        assumeTrue(Runtime.version().feature() >= 21, "needs virtual threads");
        ExecutorService virtual = (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        Topic topic = create(SMALL);
        CountDownLatch started = new CountDownLatch(100);
        List<Future<Integer>> sleepers = Stream.generate(topic::subscribe)
                .limit(100)
                .map(subscription -> virtual.submit(() -> {
                    started.countDown();
                    return subscription.poll(m -> {}, 1, PATIENCE);
                }))
                .toList();
        started.await();
        Await.until("the relay to start", WaitingTest::hasRelay);
        virtual.submit(() -> publish(topic.publisher(), 0, 1, 0)).get();
        for (Future<Integer> sleeper : sleepers) {
            assertThat(sleeper.get()).isOne();
        }
        virtual.shutdown();
        topic.close();
        Await.until("the relay to end", () -> !hasRelay());
    }

    private static boolean hasRelay() {
        return Thread.getAllStackTraces().keySet().stream()
                .anyMatch(thread -> thread.getName().equals("slipring-wake-relay"));
    }
}
