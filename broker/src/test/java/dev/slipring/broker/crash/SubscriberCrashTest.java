package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Batch;
import dev.slipring.client.Publisher;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.testing.Await;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SubscriberCrashTest extends ProcessTest {
    @Test
    void deadLosslessSubscriberStopsHoldingPublishersBackWithoutABroker() throws Exception {
        Publisher publisher = topic().publisher();
        Remote victim = puppet("subscribe lossless");
        fill(publisher);
        victim.enter("readHalfWay").kill();

        publish(publisher, 0, MANY);
        assertThat(stats().subscriptions()).isEmpty();
    }

    @Test
    void stoppedLosslessSubscriberIsNeverTakenForDeadAndMissesNothing() throws Exception {
        Publisher publisher = topic().publisher();
        Remote paused = puppet("subscribe lossless");
        int count = fill(publisher);
        paused.enter("readHalfWay").stop();

        assertSound();
        assertThatThrownBy(() -> publisher.publish(count, Payloads.of(count), Duration.ofMillis(200)))
                .hasMessageContaining("held back by a lossless subscription (" + paused.name());
        assertThat(paused.resumeAndFinish()).isEqualTo("[0]");
        paused.tell("read " + (MANY - 1));
        publish(publisher, count, MANY - count);
        assertThat(paused.answer()).isEqualTo(tags(1, MANY - 1).toString());
        assertThat(stats().recoveries()).isZero();
    }

    @Test
    void lossySubscriberStoppedInItsHandlerPinsOneRecordAndIsToldWhatItMissed() throws Exception {
        Publisher publisher = topic().publisher();
        Remote paused = puppet("subscribe lossy");
        publish(publisher, Payloads.LARGE, 1);
        long recordBytes = stats().arenaUsedBytes();
        paused.enter("readHalfWay").stop();

        for (int tag = 0; tag < MANY; tag++) {
            assertThat(publisher.tryPublish(tag, Payloads.of(tag))).isEqualTo(tag + 1);
        }
        assertThat(stats().arenaPinnedBytes()).isEqualTo(recordBytes);
        assertThat(paused.resumeAndFinish()).isEqualTo("[" + Payloads.LARGE + "]");
        int missed = (int) stats().head() - 1;
        assertThat(paused.ask("read " + (MANY - missed)))
                .isEqualTo(tags(missed, MANY - missed).toString());
        assertThat(paused.ask("missed")).isEqualTo(String.valueOf(missed));
    }

    @Test
    void lossySubscriberKilledInItsHandlerGivesBackWhatItReadAndRetained() throws Exception {
        Publisher publisher = topic().publisher();
        Remote victim = puppet("subscribe lossy");
        publish(publisher, Payloads.LARGE, 1);
        publish(publisher, Payloads.LARGE, 1);
        long bothRecords = stats().arenaUsedBytes();
        victim.run("retain").enter("readHalfWay");
        assertThat(stats().arenaPinnedBytes()).isEqualTo(bothRecords);

        victim.kill();
        Await.until("the hazard slots to come back", () -> stats().arenaPinnedBytes() == 0);
    }

    @Test
    void durableSubscriptionStaysWithAStoppedHolderAndOutlastsADeadOne() throws Exception {
        SubscriptionOptions durable = SubscriptionOptions.durable("durable");
        Publisher publisher = topic().publisher();
        Remote holder = puppet("subscribe durable");
        publish(publisher, 0, 10);
        assertThat(holder.ask("read 3")).isEqualTo("[0, 1, 2]");
        holder.enter("readHalfWay").stop();
        assertThatThrownBy(() -> topic().subscribe(durable)).hasMessageContaining("in use by " + holder.name());

        holder.kill();
        assertSound();
        int more = fill(publisher);
        assertThat(stats().subscriptions()).singleElement().satisfies(cursor -> {
            assertThat(cursor.holders()).isEmpty();
            assertThat(cursor.holdsPublishersBack()).isTrue();
        });
        List<Integer> expected = new ArrayList<>(tags(3, 7));
        expected.addAll(tags(0, more));
        assertThat(available(topic().subscribe(durable))).isEqualTo(expected);
    }

    @Test
    void afterAKillOnlyUnacknowledgedMessagesRepeatEvenInsideABatch() throws Exception {
        Batch batch = topic().publisher().batch();
        tags(0, 6).forEach(tag -> batch.add(tag, Payloads.of(tag)));
        batch.commit(Await.PATIENCE);
        Remote holder = puppet("subscribe manual");
        assertThat(holder.ask("read 2")).isEqualTo("[0, 1]");
        assertThat(holder.run("acknowledge").ask("read 2")).isEqualTo("[2, 3]");
        holder.kill();

        assertThat(available(topic().subscribe(SubscriptionOptions.durable("durable"))))
                .isEqualTo(tags(2, 4));
    }

    @Test
    void stoppedAndDeadSleepersBlockNeitherPublishersNorOtherSleepers() throws Exception {
        Publisher publisher = topic().publisher();
        List<Remote> sleepers =
                List.of(puppet("subscribe lossy"), puppet("subscribe lossy"), puppet("subscribe lossless"));
        sleepers.get(0).tell("read 1");
        sleepers.get(1).tell("read 1");
        sleepers.get(2).tell("read " + MANY);
        awaitSleepers(3);
        sleepers.get(0).stop();
        sleepers.get(1).kill();

        publish(publisher, 0, MANY);
        assertThat(sleepers.get(2).answer()).isEqualTo(tags(0, MANY).toString());
        sleepers.get(0).resume();
        assertThat(sleepers.get(0).answer()).matches("\\[\\d+]");
        // The dead one's socket goes too.
        awaitSleepers(2);
    }
}
