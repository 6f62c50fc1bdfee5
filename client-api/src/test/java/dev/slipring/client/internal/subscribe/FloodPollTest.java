package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.durable;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.SubscriptionOptions.lossy;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.steps.StepInbox;
import dev.slipring.client.internal.steps.StepWorld;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Where the polls of real readers stop in a flood, and when they store their cursors. */
class FloodPollTest {
    private static final int CELLS = 2048;
    private static final TopicOptions TOPIC =
            StepWorld.TINY.cells(CELLS).arenaBytes(256 * StepWorld.PAGE).lastValues(1);
    private static final int BACKLOG = 200;

    private StepWorld world;
    private StepInbox inbox;

    @BeforeEach
    void open(@TempDir Path directory) {
        world = new StepWorld(TOPIC, StepWorld.memoryFor(TOPIC), directory);
        inbox = world.inbox();
    }

    @AfterEach
    void close() {
        world.finish();
    }

    static Stream<SubscriptionOptions> kinds() {
        return Stream.of(
                lossless(),
                lossless().writeBack(false),
                lossless().manualAcknowledge(),
                lossless().fromSnapshot(),
                durable("name"),
                lossy());
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void stepDeliversAllThatWasThereAndNoMore(SubscriptionOptions options) {
        OrderedReader reader = stepping(options);
        publish(BACKLOG);
        world.publish(30, 30, 100);

        assertThat(pollWhilePublishing(reader)).isEqualTo(BACKLOG + 3);
        inbox.readAll(reader);
        inbox.assertHasAllInOrderFrom(0);
    }

    @Test
    void stepEndsWhereTheSubscriptionDoes() {
        OrderedReader reader = stepping(lossless().until(BACKLOG - 1));
        publish(BACKLOG);

        assertThat(reader.poll(inbox, Integer.MAX_VALUE)).isEqualTo(BACKLOG - 1);
        assertThat(reader.hasEnded()).isTrue();
    }

    @Test
    void filteredPollGoesOnBeyondAnEarlierStep() {
        OrderedReader reader = stepping(lossless().tags(0, 2 * BACKLOG - 1));
        publish(BACKLOG);
        assertThat(reader.poll(inbox, 1)).isOne();
        publish(BACKLOG);

        assertThat(reader.poll(inbox, 1)).isOne();
    }

    @Test
    void overrunStepDeliversAllThatIsKept() {
        OrderedReader reader = stepping(lossy());
        publish(CELLS + BACKLOG);

        reader.poll(inbox, Integer.MAX_VALUE);

        inbox.assertHasAllInOrderFrom(reader.ring.head());
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void longPollDeliversAllThatWasThere(SubscriptionOptions options) {
        Reader reader = world.others.subscribe(options);
        publish(CELLS);

        assertThat(reader.poll(inbox, Integer.MAX_VALUE)).isEqualTo(CELLS);
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void longPollDoesNotFollowAFloodForALap(SubscriptionOptions options) {
        Reader reader = world.others.subscribe(options);
        publish(10);

        assertThat(pollWhilePublishing(reader)).isLessThan(CELLS * 3 / 4);
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void readerThatIsToldNotToNeverStepsBack(SubscriptionOptions options) {
        OrderedReader reader = (OrderedReader) world.others.subscribe(options.stepBack(false));

        feignFlood(reader);

        assertThat(reader.stepBack.isStepping()).isFalse();
    }

    @Test
    void entriesThatASnapshotSkipsAreNoFlood() {
        publish(BACKLOG);
        OrderedReader reader = (OrderedReader) world.others.subscribe(lossless().fromSnapshot());

        assertThat(reader.noted).isEqualTo(reader.position).isGreaterThan(StepBack.BURST);
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void sleepInAWaitSetIsAQuietMoment(SubscriptionOptions options) throws InterruptedException {
        OrderedReader reader = stepping(options);
        try (Sleeper sleeper = new Sleeper(reader)) {
            assertThat(sleeper.await(Duration.ofMillis(1).toNanos())).isFalse();
        }

        assertThat(reader.stepBack.isStepping()).isFalse();
    }

    @Test
    void spinInAWaitSetIsAQuietMoment() throws InterruptedException {
        OrderedReader reader = stepping(lossless());
        try (Sleeper sleeper = new Sleeper(reader)) {
            for (int look = 0; look < StepBack.QUIET_POLLS; look++) {
                assertThat(sleeper.await(0)).isFalse();
            }
        }

        assertThat(reader.stepBack.isStepping()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void durableCursorIsStoredAfterEachMessage(boolean inAStep) {
        Reader reader = inAStep ? stepping(durable("name")) : world.others.subscribe(durable("name"));
        publish(3 * BACKLOG);

        assertThat(mostUnreported(reader)).isOne();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 16, 48, 64, 960})
    void losslessCursorIsStoredAfter16KiBOfCellsAndPayloads(int length) {
        Reader reader = world.others.subscribe(lossless());
        IntStream.range(0, 3 * BACKLOG).forEach(i -> world.publish(length));

        assertThat(mostUnreported(reader)).isEqualTo((int) Math.ceil(16384.0 / (64 + length)));
    }

    /** Returns how many messages at most a poll delivers between two stores of the cursor. */
    private static long mostUnreported(Reader reader) {
        long[] most = {0};
        reader.poll(
                message -> most[0] = Math.max(
                        most[0], message.position() + 1 - reader.ring.gates().lowest()),
                Integer.MAX_VALUE);
        return most[0];
    }

    private OrderedReader stepping(SubscriptionOptions options) {
        OrderedReader reader = (OrderedReader) world.others.subscribe(options);
        feignFlood(reader);
        assertThat(reader.stepBack.isStepping()).isTrue();
        return reader;
    }

    /** So many entries are a flood however slowly this thread runs. */
    private static void feignFlood(OrderedReader reader) {
        reader.stepBack.read(Integer.MAX_VALUE, INLINE, true);
        reader.stepBack.read(Integer.MAX_VALUE, INLINE, true);
    }

    private void publish(int entries) {
        for (int i = 0; i < entries; i++) {
            world.publish(INLINE);
        }
    }

    private int pollWhilePublishing(Reader reader) {
        return reader.poll(
                message -> {
                    inbox.onMessage(message);
                    world.tryPublish(INLINE);
                },
                Integer.MAX_VALUE);
    }
}
