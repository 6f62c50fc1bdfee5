package dev.slipring.bridge.internal;

import static dev.slipring.client.LastValues.Status.ABSENT;
import static dev.slipring.client.LastValues.Status.CURRENT;
import static dev.slipring.client.LastValues.Status.STALE;
import static dev.slipring.client.LastValues.Status.UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.client.LastValues;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.BridgeState;
import dev.slipring.testing.Await;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The receiving topic's last values are true, or say that they may not be. */
class LastValuesAcrossTest extends Hosts {
    private static final TopicOptions KEEPING = SMALL.lastValues(16, 8);
    private static final int BUSY = 9;
    private static final int NEVER = 15;

    private Address address;
    private Topic copy;
    private LastValues values;
    private Publisher publisher;

    @BeforeEach
    void openCopy() throws Exception {
        address = freeAddress();
        copy = kept("copy", KEEPING);
        values = copy.lastValues();
    }

    private Topic kept(String name, TopicOptions options) {
        closedLater(Broker.embedded(directory)).ensureTopic(name, options);
        return attach(name);
    }

    private Topic source(TopicOptions options) {
        Topic source = kept("source", options);
        publisher = source.publisher();
        return source;
    }

    private void set(int tag, int value) throws InterruptedException {
        publisher.publish(tag, new byte[] {(byte) value}, Await.PATIENCE);
    }

    /** Pushes all before it out of the ring, and ends on a value to wait for. */
    private void lap(int last) throws InterruptedException {
        for (int i = 0; i < 200; i++) {
            set(BUSY, 0);
        }
        set(BUSY, last);
    }

    private static void await(LastValues lookUp, int tag, int value) {
        Await.until(
                "value " + value + " of tag " + tag,
                () -> lookUp.lookUp(tag) == CURRENT && lookUp.value().getByte(0) == value);
    }

    private void assertValue(int tag, LastValues.Status status, int value) {
        assertThat(values.lookUp(tag)).isEqualTo(status);
        assertThat(values.value().getByte(0)).isEqualTo((byte) value);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void valuesFromBeforeTheBridgeStartedArriveOnce(boolean lossy) throws Exception {
        Topic source = source(KEEPING);
        set(1, 10);
        publisher
                .batch()
                .add(2, new byte[] {20})
                .add(1, new byte[] {11})
                .add(BUSY, EMPTY)
                .commit(Await.PATIENCE);
        lap(1);
        Destination destination = lossy ? new Destination(address, null) : Destination.durable(address);
        Running receiver = receive(copy, address);
        Running sender = send(source, destination);

        await(values, BUSY, 1);
        assertValue(1, CURRENT, 11);
        assertValue(2, CURRENT, 20);
        assertThat(values.lookUp(NEVER)).isEqualTo(ABSENT);
        assertThat(receiver.notices).noneMatch(notice -> notice.contains("missed"));

        sender.close();
        receiver.close();
        Subscription reader = copy.subscribe();
        publishTags(publisher, 3, 4);
        receive(copy, address);
        send(source, destination);
        assertThat(read(reader, 1)).isEqualTo(tags(3, 4));
    }

    /** Sets tags 1 and 2, and then tag 1 again in a gap. */
    private void missAnUpdate(Topic source, byte[] update) throws Exception {
        set(1, 10);
        set(2, 20);
        Running receiver = receive(copy, address);
        Running sender = send(source, new Destination(address, null));
        await(values, 2, 20);
        receiver.close();
        sender.awaitNotice("connection lost");
        publisher.publish(1, update, Await.PATIENCE);
        lap(1);
        receive(copy, address).awaitNotice("missed");
        await(values, BUSY, 1);
    }

    @Test
    void gapIsFilledWithTheValuesInIt() throws Exception {
        missAnUpdate(source(KEEPING), new byte[] {11});
        assertValue(1, CURRENT, 11);
        assertValue(2, CURRENT, 20);
        assertThat(values.lookUp(NEVER)).isEqualTo(ABSENT);
    }

    @Test
    void gapWithAValueThatTheSourceLacksMakesValuesStale() throws Exception {
        missAnUpdate(source(KEEPING), new byte[9]);
        assertValue(1, STALE, 10);
    }

    @Test
    void gapInASourceWithoutATableMakesValuesStaleThereAndFurtherOn() throws Exception {
        Topic further = kept("further", KEEPING);
        Address next = freeAddress();
        receive(further, next);
        send(copy, Destination.durable(next)).awaitNotice("connected");

        missAnUpdate(source(SMALL), new byte[] {11});
        assertValue(1, STALE, 10);
        assertThat(values.lookUp(NEVER)).isEqualTo(UNKNOWN);
        values = further.lastValues();
        await(values, BUSY, 1);
        assertValue(1, STALE, 10);

        set(1, 12);
        await(values, 1, 12);
    }

    @Test
    void tagFromBeforeTheBridgeIsUnknownIfTheSourceHasNoTable() throws Exception {
        Topic source = source(SMALL);
        set(1, 10);
        lap(1);
        set(2, 20);
        receive(copy, address);
        send(source, Destination.durable(address));

        await(values, 2, 20);
        assertThat(values.lookUp(1)).isEqualTo(UNKNOWN);
    }

    @Test
    void senderThatIsOverrunAgainSkipsToThePresentValues() throws Exception {
        Topic source = source(KEEPING);
        Outbox outbox = new Outbox();
        LastValueRelay relay =
                new LastValueRelay(source, new BridgeState(source), outbox, (from, to) -> {}, notice -> {});
        relay.begin(0, 0);
        List<Long> expected = new ArrayList<>();
        List<Long> reached = new ArrayList<>();
        for (int round = 0; round < 2; round++) {
            lap(1);
            long kept = source.earliestPosition();
            relay.onGap(outbox.position(), kept);
            relay.reach(kept);
            expected.add(round == 0 ? kept : source.endPosition());
            reached.add(outbox.position());
        }
        assertThat(reached).isEqualTo(expected);
    }
}
