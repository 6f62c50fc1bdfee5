package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.support.Waitable;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.testing.Await;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What becomes of a group's jobs that fail. */
class RetryTest extends TopicFixture {
    private static final long HOUR_MILLIS = 3_600_000;
    private static final SubscriptionOptions GROUP = SubscriptionOptions.group("jobs");
    private static final SubscriptionOptions EAGER = GROUP.maxBackoff(Duration.ZERO);
    private static final SubscriptionOptions PATIENT = GROUP.maxBackoff(Duration.ofDays(1));
    private static final MessageHandler FAILS = message -> {
        throw new ArithmeticException();
    };

    private static void fail(Subscription worker, int times) {
        for (int i = 0; i < times; i++) {
            assertThatThrownBy(() -> worker.poll(FAILS, 1, PATIENCE)).isInstanceOf(ArithmeticException.class);
        }
    }

    private static void pollIgnoringFailure(Subscription worker, MessageHandler handler) {
        try {
            worker.poll(handler, 100);
        } catch (ArithmeticException expected) {
            // The job waits for its retry.
        }
    }

    private static TopicStats.Cursor group(Topic topic, int index) {
        return topic.stats().subscriptions().get(index);
    }

    private static LeaseTable leases(Topic topic) {
        return ((AttachedTopic) topic).shared().leases;
    }

    /** Leaves one job, in the first lease, that has failed twice and has the given back-off. */
    private Topic withWaitingJob(long sinceMillis, long lengthMillis) {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 1, 100);
        try (Subscription worker = topic.subscribe(EAGER)) {
            fail(worker, 2);
        }
        leases(topic).retries.backOff(0, sinceMillis, lengthMillis);
        return topic;
    }

    @Test
    void jobStaysHoweverOftenItFails() throws Exception {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 1, 100);
        Subscription worker = topic.subscribe(EAGER);
        fail(worker, 500);
        assertFails(() -> topic.drain(Duration.ZERO), Reason.TIMED_OUT, "1 unfinished, 1 failing");
        assertThat(pollAll(worker)).containsExactly(0);
        topic.drain(Duration.ZERO);
        assertThat(group(topic, 0).retries()).isEqualTo(500);
        assertThat(group(topic, 0).drops()).isZero();
    }

    @Test
    void outageStopsTheGroupAtItsLimitAndLosesNothing() throws Exception {
        Topic topic = create(TopicOptions.defaults());
        publish(topic.publisher(), 0, 5000, 8);
        Subscription worker = topic.subscribe(GROUP);
        Await.until("the limit", () -> {
            pollIgnoringFailure(worker, FAILS);
            return group(topic, 0).atRetryLimit();
        });
        fail(worker, 20);
        assertThat(group(topic, 0).failingJobs()).isEqualTo(64);
        assertThat(group(topic, 0).lag()).isEqualTo(5000 - 64);

        List<Integer> done = new ArrayList<>();
        while (done.size() < 5000) {
            assertThat(worker.poll(job -> done.add(checkedTag(job)), 100, PATIENCE))
                    .isPositive();
        }
        assertThat(done.stream().sorted()).isEqualTo(range(0, 5000));
        topic.drain(Duration.ZERO);
    }

    /** Leaves jobs of a group of their own waiting, as workers that all fail at once do. */
    private static void failTogether(Topic topic, String group, int jobs) {
        try (Subscription worker = topic.subscribe(SubscriptionOptions.group(group))) {
            pollIgnoringFailure(worker, job -> {
                if (jobs > 1) {
                    failTogether(topic, group, jobs - 1);
                }
                throw new ArithmeticException();
            });
        }
    }

    @Test
    void workerWaitsForALeaseWhileAnotherOfItsGroupHasOne() throws Exception {
        Topic topic = create(SMALL.maxSubscriptions(4));
        publish(topic.publisher(), 0, 8, 8);
        failTogether(topic, "broken", 4);
        failTogether(topic, "also-broken", 3);
        Subscription first = topic.subscribe(GROUP);
        Subscription second = topic.subscribe(GROUP);
        assertThat(poll(first, 1)).containsExactly(0);

        assertThat(second.poll(FAILS, 1, Duration.ofMillis(20))).isZero();

        first.close();
        assertThat(second.poll(job -> assertThat(job.tag()).isOne(), 1, PATIENCE))
                .isOne();
        Subscription stuck = topic.subscribe(SubscriptionOptions.group("stuck"));
        assertFails(() -> pollAll(stuck), Reason.LIMIT_REACHED, "all its 8 leases");
    }

    @Test
    void firstRetryComesAtOnceAndLaterOnesBackOff() {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 1, 8);
        Subscription worker = topic.subscribe(GROUP);
        fail(worker, 1);
        long start = System.currentTimeMillis();
        assertThatThrownBy(() -> worker.poll(FAILS, 1)).isInstanceOf(ArithmeticException.class);
        fail(worker, 5);
        assertThat(System.currentTimeMillis() - start).isGreaterThanOrEqualTo(5 + 10 + 20 + 40 + 80);
    }

    @Test
    void otherJobsGoOnWhileOneWaitsAndAPollStillTimesOut() throws Exception {
        Topic topic = withWaitingJob(System.currentTimeMillis(), HOUR_MILLIS);
        Subscription worker = topic.subscribe(PATIENT);
        Publisher publisher = topic.publisher();
        for (int tag = 1; tag < 200; tag++) {
            publish(publisher, tag, tag + 1, 1000);
            assertThat(pollAll(worker)).containsExactly(tag);
        }
        assertThat(worker.poll(FAILS, 1, Duration.ofMillis(20))).isZero();
        assertThat(((Waitable) worker).nanosUntilWork())
                .isBetween(TimeUnit.MINUTES.toNanos(50), TimeUnit.MINUTES.toNanos(60));
        assertThat(pollAll(topic.subscribe(EAGER))).containsExactly(0);
    }

    @Test
    void jobThatIsAlwaysDueDoesNotStarveNewOnes() {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 10, 8);
        Subscription worker = topic.subscribe(EAGER);
        List<Integer> done = new ArrayList<>();
        for (int i = 0; i < 12; i++) {
            pollIgnoringFailure(worker, job -> {
                if (job.tag() == 0) {
                    FAILS.onMessage(job);
                }
                done.add(job.tag());
            });
        }
        assertThat(done).isEqualTo(range(1, 10));
    }

    @Test
    void waitSetWakesForADueRetry() throws Exception {
        Topic topic = withWaitingJob(System.currentTimeMillis(), 100);
        Subscription worker = topic.subscribe(GROUP);
        try (WaitSet set = WaitSet.of(worker)) {
            while (pollAll(worker).isEmpty()) {
                assertThat(set.await(PATIENCE)).isTrue();
            }
        }
        topic.drain(Duration.ZERO);
    }

    @ParameterizedTest
    @CsvSource({"3600000, 5000", "-3600000, 5000", "0, 9223372036854775807", "0, -1", "9223372036854775807, 1"})
    void wrongClockOrBackOffDelaysARetryByTheCapAtMost(long skewMillis, long lengthMillis) throws Exception {
        Topic topic = withWaitingJob(System.currentTimeMillis() + skewMillis, lengthMillis);
        Subscription worker = topic.subscribe(GROUP.maxBackoff(Duration.ofMillis(30)));
        assertThat(worker.poll(TopicFixture::checkedTag, 1, PATIENCE)).isOne();
    }

    @Test
    void workerHasNotReachedItsEndWhileAJobBelowItWaits() throws Exception {
        Topic topic = withWaitingJob(System.currentTimeMillis(), HOUR_MILLIS);
        Subscription worker =
                topic.subscribe(GROUP.maxBackoff(Duration.ofMillis(200)).until(1));
        assertThat(worker.position()).isZero();
        assertThat(worker.poll(TopicFixture::checkedTag, 1, PATIENCE)).isOne();
        assertThat(worker.position()).isOne();
    }

    @Test
    void failingGroupsLeaveLeasesForTheOthers() {
        Topic topic = create(SMALL.cells(256).maxSubscriptions(32));
        publish(topic.publisher(), 0, 200, 8);
        for (int i = 0; i < 7; i++) {
            Subscription worker =
                    topic.subscribe(SubscriptionOptions.group("g" + i).maxBackoff(Duration.ZERO));
            fail(worker, 100);
        }
        assertThat(topic.stats().subscriptions())
                .extracting(TopicStats.Cursor::failingJobs)
                .containsExactly(16, 8, 4, 2, 2, 2, 2);
        assertThat(pollAll(topic.subscribe(GROUP))).isEqualTo(range(0, 200));
    }

    @Test
    void failingJobsThatFillTheArenaAreNamedAsTheCause() {
        Topic topic = create(SMALL);
        Publisher publisher = topic.exclusivePublisher();
        Subscription worker = topic.subscribe(EAGER);
        publish(publisher, 0, 4, 16 << 10);
        fail(worker, 20);
        assertFails(
                () -> publisher.publish(0, new byte[1000], Duration.ofMillis(1)),
                Reason.TIMED_OUT,
                "group 'jobs'",
                "4 failing");
        assertThat(group(topic, 0).lag()).isZero();
        assertThat(group(topic, 0).fillRatio()).isOne();
        assertThat(pollAll(worker)).containsExactlyInAnyOrder(0, 1, 2, 3);
        publish(publisher, 0, 1, 1000);
    }

    @Test
    void jobStaysWhileItsDeadLetterHandlerFails() throws Exception {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 1, 100);
        List<Integer> tries = new ArrayList<>();
        Subscription worker = topic.subscribe(EAGER.deadLetter(2, job -> {
            tries.add(job.deliveryCount());
            if (job.deliveryCount() < 20) {
                FAILS.onMessage(job);
            }
        }));
        fail(worker, 19);
        assertThat(worker.poll(FAILS, 1)).isZero();
        assertThat(tries).isEqualTo(range(3, 21));
        topic.drain(Duration.ZERO);
        assertThat(group(topic, 0))
                .extracting(TopicStats.Cursor::retries, TopicStats.Cursor::deadLetters, TopicStats.Cursor::drops)
                .containsExactly(1L, 1L, 0L);
    }

    @Test
    void pollThatIsOutOfTimeStopsAfterOneDeadLetter() throws Exception {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 10, 8);
        fail(topic.subscribe(EAGER), 40);
        List<Integer> deadLetters = new ArrayList<>();
        Subscription worker = topic.subscribe(EAGER.deadLetter(1, job -> deadLetters.add(job.tag())));
        assertThat(worker.poll(FAILS, 100, Duration.ZERO)).isZero();
        assertThat(deadLetters).hasSize(1);
        assertThat(worker.poll(FAILS, 100)).isZero();
        assertThat(deadLetters).containsExactlyInAnyOrderElementsOf(range(0, 10));
    }

    @Test
    void workerWithoutDeadLettersLeavesTheJobForOneThatHasThem() {
        Topic topic = create(SMALL);
        publish(topic.publisher(), 0, 1, 100);
        List<Integer> deadLetters = new ArrayList<>();
        Subscription careful = topic.subscribe(EAGER.deadLetter(8, job -> deadLetters.add(checkedTag(job))));
        fail(topic.subscribe(EAGER), 30);
        assertThat(careful.poll(FAILS, 1)).isZero();
        assertThat(deadLetters).containsExactly(0);
    }

    @Test
    void droppingTakesOnlyTheFailingMessageOfABatchAndANewGroupCountsAfresh() {
        Topic topic = create(SMALL);
        publishBatch(topic.publisher(), 100, 0, 1, 2);
        try (Subscription worker = topic.subscribe(EAGER.dropAfter(3))) {
            fail(worker, 3);
            assertThat(pollAll(worker)).containsExactly(1, 2);
        }
        assertThat(group(topic, 0).drops()).isOne();
        topic.deleteSubscription("jobs");
        topic.subscribe(GROUP);
        assertThat(group(topic, 0).drops()).isZero();
        assertThat(group(topic, 0).retries()).isZero();
    }

    @Test
    void optionsPrintWhatIsSet() {
        assertThat(GROUP).hasToString("SubscriptionOptions[kind=GROUP, name=jobs, start=EARLIEST]");
        assertThat(EAGER.from(3).dropAfter(9).toString()).endsWith("start=POSITION 3, maxBackoff=PT0S, dropAfter=9]");
    }

    @Test
    void optionsThatMakeNoSenseAreRefused() {
        assertThatThrownBy(() -> GROUP.maxBackoff(Duration.ofMillis(-1))).hasMessageContaining("from 0 to a day");
        assertThatThrownBy(() -> GROUP.maxBackoff(Duration.ofDays(2))).hasMessageContaining("from 0 to a day");
        assertThatThrownBy(() -> GROUP.dropAfter(0)).hasMessageContaining("at least 1");
        assertThatThrownBy(() -> GROUP.dropAfter(3).deadLetter(3, FAILS)).hasMessageContaining("greater number");
        assertThatThrownBy(() -> GROUP.deadLetter(3, FAILS).dropAfter(2)).hasMessageContaining("greater number");
        assertThatThrownBy(() -> SubscriptionOptions.lossy().dropAfter(1)).hasMessageContaining("only a group");
        assertThatThrownBy(() -> SubscriptionOptions.durable("d").maxBackoff(Duration.ZERO))
                .hasMessageContaining("only a group");
    }
}
