package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Batch;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class WorkerCrashTest extends ProcessTest {
    private static final SubscriptionOptions GROUP = SubscriptionOptions.group("group");

    @Test
    void stoppedWorkerKeepsItsJobAndHoldsUpNothingButDrain() throws Exception {
        Publisher publisher = topic().publisher();
        publish(publisher, Payloads.LARGE, 1);
        Remote paused = puppet("subscribe group").enter("readHalfWay").stop();

        Subscription other = topic().subscribe(GROUP);
        relayMany(publisher, other);
        assertThatThrownBy(() -> topic().drain(Duration.ofMillis(100)))
                .hasMessageContainingAll("group 'group'", "1 unfinished");
        assertThat(paused.resumeAndFinish()).isEqualTo("[" + Payloads.LARGE + "]");
        topic().drain(Await.PATIENCE);
        assertThat(available(other)).isEmpty();
    }

    @Test
    void deadWorkersJobGoesWholeToASleepingWorkerLapsLater() throws Exception {
        Publisher publisher = topic().publisher();
        publish(publisher, Payloads.LARGE, 1);
        Remote victim = puppet("subscribe group").enter("readHalfWay");
        try (Subscription other = topic().subscribe(GROUP)) {
            relayMany(publisher, other);
        }
        Remote heir = puppet("subscribe group");
        heir.tell("read 1");
        awaitSleepers(1);

        victim.kill();
        assertThat(heir.answer()).isEqualTo("[" + Payloads.LARGE + "]");
        topic().drain(Await.PATIENCE);
    }

    @Test
    void jobThatKillsItsWorkersEndsAsADeadLetterAndTheRestOfItsBatchIsDone() throws Exception {
        Batch batch = topic().publisher().batch();
        tags(0, 5).forEach(tag -> batch.add(tag, Payloads.of(tag)));
        batch.commit(Await.PATIENCE);
        for (int delivery = 1; delivery <= 2; delivery++) {
            Remote worker = puppet("subscribe group");
            worker.tell("dieOf 2");
            assertThat(worker.child().waitFor()).as("delivery count").isEqualTo(delivery);
        }
        assertThatThrownBy(() -> topic().drain(Duration.ZERO)).hasMessageContaining("held by nobody");

        List<Integer> deadLetters = new ArrayList<>();
        Subscription last = topic().subscribe(
                        GROUP.maxBackoff(Duration.ZERO).deadLetter(2, job -> deadLetters.add(Payloads.verify(job))));
        assertThat(available(last)).containsExactly(3, 4);
        assertThat(deadLetters).containsExactly(2);
        topic().drain(Await.PATIENCE);
    }

    @Test
    void drainWaitsForWorkThatOtherProcessesPublishBack() throws Exception {
        create("jobs", SMALL.cells(1024));
        Topic jobs = slipring.attach("jobs");
        for (int worker = 0; worker < 2; worker++) {
            puppet("attach jobs", "publisher", "subscribe group").tell("splitJobs");
        }
        Publisher publisher = jobs.publisher();
        Subscription witness = jobs.subscribe(SubscriptionOptions.lossy());
        for (int round = 0; round < 10; round++) {
            publisher.publish(7, new byte[0], Await.PATIENCE);
            jobs.drain(Await.PATIENCE);
            assertThat(witness.poll(job -> {}, Integer.MAX_VALUE))
                    .as("jobs in the tree")
                    .isEqualTo((1 << 8) - 1);
        }
    }

    @Test
    void drainWaitsForAStoppedSubscriberAndNotForADeadOne() throws Exception {
        Remote subscriber = puppet("subscribe lossless");
        publish(topic().publisher(), 0, 1);
        subscriber.enter("readHalfWay").stop();
        assertThatThrownBy(() -> topic().drain(Duration.ofMillis(100))).hasMessageContaining(subscriber.name());

        subscriber.kill();
        topic().drain(Duration.ZERO);
    }
}
