package dev.slipring.perf.chaos;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.Allocator;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each way in which the chaos run's accounting must fail, and the two in which it must not. */
class AccountingTest {
    @TempDir
    Path directory;

    private final Parcel parcel = new Parcel();
    private Ledger ledger;
    private Slipring slipring;
    private List<Topic> topics;
    private Publisher publisher;
    private Witness witness;

    @BeforeEach
    void open() throws IOException {
        Supervisor.createTopics(directory);
        ledger = new Ledger(directory);
        slipring = Slipring.connect(directory);
        topics = Role.TOPICS.stream().map(slipring::attach).toList();
        publisher = topics.get(0).publisher();
        witness = new Witness(topics, ledger);
    }

    @AfterEach
    void close() {
        witness.close();
        slipring.close();
    }

    @Test
    void callThatRunsTwiceOrAfterItWasRefusedIsNoticed() {
        assertThat(ledger.runCall(31)).isTrue();
        assertThat(ledger.refuseCall(32)).isTrue();

        assertThat(List.of(ledger.runCall(31), ledger.refuseCall(31), ledger.runCall(32)))
                .containsOnly(false);
        assertThat(List.of(ledger.hasRun(30), ledger.hasRun(33), ledger.wasRefused(33)))
                .containsOnly(false);
    }

    @Test
    void messageUnderWayAtAKillMayBeMissingOrThere() throws Exception {
        send(1, 0);
        send(3, 1);
        send(4, 1);
        assertThat(faultsAfterReadingAll()).containsExactly(0L, 0L, 0L, 0L);
    }

    @Test
    void messageMissingInTheMiddleOrAtTheEndIsLostToWitnessAndDurable() throws Exception {
        send(1, 0);
        send(3, 2);
        ledger.set(Ledger.Mark.ACKNOWLEDGED, 0, 4);
        assertThat(faultsAfterReadingAll()).containsExactly(4L, 0L, 0L, 0L);
    }

    @Test
    void messageThatComesTwiceIsDuplicatedForAllThree() throws Exception {
        send(1, 0);
        send(1, 0);
        assertThat(faultsAfterReadingAll()).containsExactly(0L, 3L, 0L, 0L);
    }

    @Test
    void shortenedMessageAndHalfABatchAreTorn() throws Exception {
        publisher.tryPublish(0, parcel.write(0, 1, 0, 0, 1, 100), 0, 99);
        publisher.batch().add(0, parcel.write(0, 2, 0, 0, 2, 100), 0, 100).tryCommit();
        assertThat(faultsAfterReadingAll()).containsExactly(0L, 0L, 6L, 0L);
    }

    @Test
    void jobThatNoWorkerDidIsLost() throws Exception {
        send(1, 0);
        read(Receiver.GROUP, job -> {});
        assertThat(faultsAfterReadingAll()).containsExactly(1L, 0L, 0L, 0L);
    }

    @Test
    void jobDeliveredAgainThoughNoWorkerDiedIsDuplicated() throws Exception {
        send(1, 0);
        MessageHandler failing = job -> {
            throw new ArithmeticException();
        };
        assertThatThrownBy(() -> read(Receiver.GROUP, failing)).isInstanceOf(ArithmeticException.class);
        assertThat(faultsAfterReadingAll()).containsExactly(0L, 1L, 0L, 0L);
    }

    @Test
    void durableHolderMayRepeatOneMessageAfterAKill() throws Exception {
        send(1, 0);
        read(Receiver.DURABLE.manualAcknowledge(), new Audit(ledger)::durably);
        assertThat(faultsAfterReadingAll()).containsExactly(0L, 0L, 0L, 0L);
    }

    @Test
    void pageThatNobodyGivesBackIsLeaked() throws Exception {
        SharedTopic shared = ((AttachedTopic) topics.get(0)).shared();
        new Allocator(shared.arena, 9, false).reserve(100);
        assertThat(faultsAfterReadingAll()).containsExactly(0L, 0L, 0L, 1L);
    }

    private void send(int sequence, int predecessor) {
        ledger.set(Ledger.Mark.ATTEMPTED, 0, sequence);
        publisher.tryPublish(0, parcel.write(0, sequence, predecessor, 0, 1, 100), 0, 100);
        ledger.set(Ledger.Mark.ACKNOWLEDGED, 0, sequence);
    }

    private void read(SubscriptionOptions options, MessageHandler handler) {
        try (Subscription subscription = topics.get(0).subscribe(options)) {
            subscription.poll(handler, 100);
        }
    }

    /** Returns how many were lost, duplicated, torn and leaked. */
    private List<Long> faultsAfterReadingAll() throws InterruptedException {
        Audit durable = new Audit(ledger);
        durable.resumeDurable();
        read(Receiver.DURABLE, durable::durably);
        read(Receiver.GROUP, new Audit(ledger)::asJob);
        publisher.close();
        topics.get(0).drain(Await.PATIENCE);
        witness.settle(0);
        Outcome outcome = Outcome.of(slipring, ledger, 0, 0);
        List<Long> faults = List.of(outcome.lost(), outcome.duplicated(), outcome.torn(), outcome.leaked());
        assertThat(outcome.isClean()).isEqualTo(faults.stream().allMatch(count -> count == 0));
        return faults;
    }
}
