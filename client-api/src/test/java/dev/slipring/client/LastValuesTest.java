package dev.slipring.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.testing.Await;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LastValuesTest extends TopicFixture {
    private static final SubscriptionOptions SNAPSHOT =
            SubscriptionOptions.lossless().fromSnapshot();
    private static final SubscriptionOptions CONFLATING = SubscriptionOptions.conflating();

    private final List<String> seen = new ArrayList<>();
    private Topic topic;
    private Publisher publisher;

    private void open(int keys) {
        topic = create(SMALL.lastValues(keys, 100));
        publisher = topic.publisher();
    }

    private Topic startBroker() {
        AttachedTopic broker = (AttachedTopic) slipring.attach("t");
        broker.keepLastValues();
        return broker;
    }

    private void applyIf(boolean wanted) {
        if (wanted) {
            startBroker().close();
        }
    }

    private void put(int tag, String text) throws InterruptedException {
        publisher.publish(tag, text.getBytes(UTF_8), Await.PATIENCE);
    }

    /** Laps the ring several times. */
    private void flood(int tag) throws InterruptedException {
        for (int i = 0; i < 100; i++) {
            put(tag, "flood" + i);
        }
    }

    private String lookUp(int tag) {
        LastValues values = topic.lastValues();
        return (values.lookUp(tag) + " " + new String(bytes(values.value()), UTF_8)).strip();
    }

    private Subscription subscribe(SubscriptionOptions options) {
        return topic.subscribe(options.onMissingValue(
                (why, tag) -> seen.add((tag.isPresent() ? tag.getAsInt() : "others") + " " + why)));
    }

    private void note(Message message) {
        seen.add(message.tag() + "=" + new String(bytes(message.payload()), UTF_8));
    }

    private List<String> take(Subscription subscription) {
        seen.clear();
        subscription.poll(this::note, 1000);
        return List.copyOf(seen);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyReaderGetsTheLatestValueFromTheRingOrTheTable(boolean applied) throws Exception {
        open(8);
        put(0, "old");
        put(-1, "");
        put(0, "x".repeat(100));
        publisher
                .batch()
                .add(7, new byte[] {'a'})
                .add(5, new byte[] {'b'})
                .add(7, new byte[] {'c'})
                .tryCommit();
        applyIf(applied);

        assertThat(List.of(lookUp(0), lookUp(-1), lookUp(7), lookUp(9)))
                .containsExactly("CURRENT " + "x".repeat(100), "CURRENT", "CURRENT c", "ABSENT");
        for (SubscriptionOptions options : List.of(SNAPSHOT, CONFLATING)) {
            assertThat(take(subscribe(options))).containsExactly("0=" + "x".repeat(100), "-1=", "7=c", "5=b");
            assertThat(take(subscribe(options.tags(5, 9)))).containsExactly("5=b");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void drainWaitsForAnUndeliveredSnapshot(boolean applied) throws Exception {
        open(8);
        put(1, "a");
        applyIf(applied);
        Subscription snapshot = subscribe(SNAPSHOT);

        assertThatThrownBy(() -> topic.drain(Duration.ZERO)).hasMessageContaining("did not drain");
        snapshot.poll(this::note, 1);
        assertThat(seen).containsExactly("1=a");
        topic.drain(Duration.ZERO);
    }

    @Test
    void valuesOutliveTheRing() throws Exception {
        open(8);
        startBroker();
        put(1, "quiet");
        flood(2);

        assertThat(topic.earliestPosition()).isPositive();
        assertThat(lookUp(1)).isEqualTo("CURRENT quiet");
        assertThat(take(subscribe(SNAPSHOT))).containsExactly("1=quiet", "2=flood99");
    }

    @Test
    void lookUpFindsTagsThatItHasNoRoomToRemember() {
        topic = create(SMALL.cells(256).lastValues(1, 8));
        publish(topic.publisher(), 0, 200, 8);
        LastValues values = topic.lastValues();
        for (int tag = 0; tag < 200; tag++) {
            assertThat(values.lookUp(tag)).isEqualTo(LastValues.Status.CURRENT);
            assertThat(values.position()).isEqualTo(tag);
            assertThat(bytes(values.value())).isEqualTo(pattern(tag, 8));
        }
    }

    @Test
    void snapshotGoesOnWithEveryLaterMessage() throws Exception {
        open(8);
        put(1, "a");
        applyIf(true);
        put(1, "b");
        Subscription subscription = subscribe(SNAPSHOT);
        put(1, "c");
        put(1, "d");

        assertThat(subscription.position()).isEqualTo(1);
        assertThat(take(subscription)).containsExactly("1=b", "1=c", "1=d");
        assertThat(subscription.position()).isEqualTo(4);
    }

    @Test
    void stalledConflationHoldsNobodyBackAndEndsOnTheLatest() throws Exception {
        open(8);
        startBroker();
        put(1, "same");
        put(2, "first");
        Subscription subscription = subscribe(CONFLATING);
        assertThat(take(subscription)).containsExactly("1=same", "2=first");
        put(2, "second");
        flood(3);

        assertThat(take(subscription)).containsExactly("2=second", "3=flood99");
        assertThat(take(subscription)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void lossIsToldForEachTagUntilItIsPublishedAgain(boolean brokerReturns) throws Exception {
        open(8);
        put(1, "old");
        applyIf(true);
        Subscription conflating = subscribe(CONFLATING);
        take(conflating);
        put(1, "lost");
        put(2, "lost");
        flood(3);
        applyIf(brokerReturns);

        assertThat(List.of(lookUp(1), lookUp(2), lookUp(3))).containsExactly("STALE old", "UNKNOWN", "CURRENT flood99");
        assertThat(take(conflating)).containsExactlyInAnyOrder("others UNKNOWN", "1 STALE", "3=flood99");
        assertThat(take(subscribe(SNAPSHOT))).containsExactly("others UNKNOWN", "1 STALE", "3=flood99");
        assertThat(take(subscribe(SNAPSHOT.tags(2, 3)))).containsExactlyInAnyOrder("2 UNKNOWN", "3=flood99");
        put(1, "new");
        assertThat(lookUp(1)).isEqualTo("CURRENT new");
        assertThat(take(conflating)).containsExactly("1=new");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void valueTooLargeHidesTheOneBefore(boolean applied) throws Exception {
        open(8);
        put(1, "small");
        put(1, "x".repeat(101));
        put(2, "fine");
        applyIf(applied);

        assertThat(lookUp(1)).isEqualTo("TOO_LARGE");
        assertThat(take(subscribe(CONFLATING))).containsExactly("1 TOO_LARGE", "2=fine");
        Subscription unwarned = topic.subscribe(SNAPSHOT);
        assertFails(() -> take(unwarned), Reason.MESSAGE_TOO_LARGE, "'t'", "tag 1", "--value-size");
        assertThat(take(unwarned)).containsExactly("2=fine");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void fullTableIsToldAndKeepsItsTags(boolean applied) throws Exception {
        open(1);
        put(1, "a");
        put(2, "b");
        put(1, "c");
        applyIf(applied);

        assertThat(take(subscribe(SNAPSHOT))).containsExactly("others TABLE_FULL", "1=c");
        assertThat(lookUp(2)).isEqualTo(applied ? "TABLE_FULL" : "CURRENT b");
        assertThat(take(subscribe(CONFLATING.tags(2)))).containsExactly(applied ? "2 TABLE_FULL" : "2=b");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void untilEndsOnlyOnceTheValuesAreDelivered(boolean conflating) throws Exception {
        open(8);
        put(1, "a");
        put(2, "b");
        SubscriptionOptions options = conflating ? CONFLATING : SNAPSHOT;
        Subscription passed = subscribe(options.until(1));
        Subscription ahead = subscribe(options.until(3));
        put(3, "c");
        put(3, "beyond");

        while (passed.position() < 1) {
            passed.poll(this::note, 1);
        }
        assertThat(seen).containsExactly("1=a", "2=b");
        assertThat(take(ahead)).containsExactly("1=a", "2=b", "3=c");
        assertThat(ahead.position()).isEqualTo(3);
        assertThat(ahead.poll(this::note, 1, Duration.ofDays(1))).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void sleepersWakeForValuesAndForLaterMessages(boolean conflating) throws Exception {
        open(8);
        put(1, "a");
        Subscription subscription = subscribe(conflating ? CONFLATING : SNAPSHOT);
        try (WaitSet waitSet = WaitSet.of(subscription)) {
            assertThat(waitSet.await(Await.PATIENCE)).isTrue();
            take(subscription);
            assertThat(waitSet.await(Duration.ofMillis(1))).isFalse();
        }
        Future<Integer> sleeper = inThread(() -> subscription.poll(this::note, 1, Await.PATIENCE));
        put(1, "b");

        assertThat(sleeper.get()).isOne();
        assertThat(seen).containsExactly("1=a", "1=b");
    }

    @Test
    void valueIsDeliveredAgainAfterAnExceptionAndCanBeRetained() throws Exception {
        open(8);
        put(1, "y".repeat(90));
        Subscription subscription = subscribe(CONFLATING);
        List<RetainedMessage> kept = new ArrayList<>();
        MessageHandler failing = message -> {
            kept.add(message.retain());
            throw new ArithmeticException();
        };

        assertThatThrownBy(() -> subscription.poll(failing, 1)).isInstanceOf(ArithmeticException.class);
        assertThat(take(subscription)).hasSize(1);
        put(1, "z");
        take(subscription);
        assertThat(bytes(kept.get(0).payload())).asString(UTF_8).isEqualTo("y".repeat(90));
    }

    @Test
    void brokerIsNoSubscriberAndDoesNotPreventDeletion() {
        topic = create(SMALL.lastValues(8));
        startBroker();

        assertThat(topic.subscriberCount()).isZero();
        LastValues values = topic.lastValues();
        new TopicStore(directory).delete("t", false);
        assertFails(topic::publisher, Reason.TOPIC_GONE, "deleted");
        assertFails(() -> values.lookUp(1), Reason.TOPIC_GONE, "deleted");
        topic.close();
        assertThatIllegalStateException().isThrownBy(() -> values.lookUp(1));
    }

    @Test
    void misuseIsRefused() {
        Topic plain = create(SMALL);
        assertFails(plain::lastValues, Reason.NOT_FOUND, "--last-values");
        assertFails(() -> plain.subscribe(SNAPSHOT), Reason.NOT_FOUND, "--last-values");
        assertFails(() -> plain.subscribe(CONFLATING), Reason.NOT_FOUND, "--last-values");
        assertThat(plain.stats().clients()).isEmpty();
        assertThatIllegalArgumentException().isThrownBy(() -> SMALL.lastValues(0));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SMALL.lastValues(1 << 21, 1 << 20))
                .withMessageContaining("448 MiB");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SubscriptionOptions.durable("d").fromSnapshot());
        assertThatIllegalArgumentException().isThrownBy(CONFLATING::fromLatest);
    }
}
