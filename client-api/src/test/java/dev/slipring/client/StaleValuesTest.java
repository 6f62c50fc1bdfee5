package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.LastValues.Status;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.file.LastValueLayout;
import dev.slipring.client.internal.lastvalue.LastValueTable;
import dev.slipring.client.internal.lastvalue.LastValueWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The mark of a bridge's gap, reports of many missing values, and the table's limits. */
class StaleValuesTest extends TopicFixture {
    private static final int TAGS = 200;

    private final List<String> reports = new ArrayList<>();
    private final MissingValueHandler note = (why, tag) -> reports.add(why + " " + tag.orElse(-1));
    private AttachedTopic topic;
    private LastValueTable table;
    private Publisher publisher;

    @BeforeEach
    void open() {
        topic = (AttachedTopic) create(SMALL.cells(1024).lastValues(TAGS, 8));
        table = new LastValueTable(topic.shared());
        publisher = topic.publisher();
    }

    private static SubscriptionOptions latest(boolean conflating) {
        return conflating
                ? SubscriptionOptions.conflating()
                : SubscriptionOptions.lossless().fromSnapshot();
    }

    @Test
    void gapBeforeTheFirstMessageSpoilsOnlyWhatIsAbsent() {
        table.markGap();
        publish(publisher, 1, 2, 8);
        assertThat(topic.lastValues().lookUp(1)).isEqualTo(Status.CURRENT);
        assertThat(topic.lastValues().lookUp(2)).isEqualTo(Status.UNKNOWN);
    }

    @Test
    void valuesBeforeAGapAreStaleUntilPublishedAgain() {
        try (LastValueWriter writer = LastValueWriter.open(topic.shared())) {
            publish(publisher, 1, 3, 8);
            writer.step();
            Subscription running = topic.subscribe(latest(true).onMissingValue(note));
            assertThat(pollAll(running)).containsExactly(1, 2);
            assertThat(table.countStale()).isZero();

            table.markGap();
            assertThat(table.countStale()).isEqualTo(2);
            publish(publisher, 2, 3, 8);
            writer.step();

            assertThat(table.countStale()).isEqualTo(1);
            assertThat(topic.lastValues().lookUp(1)).isEqualTo(Status.STALE);
            for (Subscription reader :
                    List.of(running, topic.subscribe(latest(false).onMissingValue(note)))) {
                reports.clear();
                assertThat(pollAll(reader)).containsExactly(2);
                assertThat(pollAll(reader)).isEmpty();
                assertThat(reports).containsExactly("UNKNOWN -1", "STALE 1");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void timedPollStopsAmongSlowReportsAndGoesOnLater(boolean conflating) throws Exception {
        publish(publisher, 0, TAGS, 9);
        Duration timeout = Duration.ofMillis(5);
        boolean[] slow = {true};
        Subscription reader = topic.subscribe(latest(conflating).onMissingValue((why, tag) -> {
            note.onMissing(why, tag);
            LockSupport.parkNanos(slow[0] ? timeout.toNanos() : 0);
        }));

        assertThat(reader.poll(message -> {}, Integer.MAX_VALUE, timeout)).isZero();
        assertThat(reports).hasSizeBetween(1, 10);
        slow[0] = false;
        assertThat(pollAll(reader)).isEmpty();
        assertThat(reports).hasSize(TAGS).doesNotHaveDuplicates();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void timedPollStopsAmongSlowValuesAndGoesOnLater(boolean conflating) throws Exception {
        publish(publisher, 0, TAGS, 8);
        Duration timeout = Duration.ofMillis(5);
        Subscription reader = topic.subscribe(latest(conflating));

        int count = reader.poll(message -> LockSupport.parkNanos(timeout.toNanos()), Integer.MAX_VALUE, timeout);
        assertThat(count).isBetween(1, 10);
        assertThat(pollAll(reader)).isEqualTo(range(count, TAGS));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void interruptAmongReportsEndsATimedPoll(boolean conflating) {
        publish(publisher, 0, TAGS, 9);
        Subscription reader = topic.subscribe(latest(conflating).onMissingValue((why, tag) -> {
            note.onMissing(why, tag);
            Thread.currentThread().interrupt();
        }));
        assertThatThrownBy(() -> reader.poll(message -> {}, 1, Duration.ofMinutes(1)))
                .isInstanceOf(InterruptedException.class);
        assertThat(reports).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"3145724, 32", "786431, 256", "223, 1048576"})
    void documentedNumbersOfValuesFitAndOneMoreIsRefusedWithThem(long keys, long valueBytes) {
        assertThat(TopicOptions.defaults().lastValues(keys, valueBytes).lastValueKeys())
                .isEqualTo(keys);
        assertThatThrownBy(() -> LastValueLayout.checked(keys + 1, valueBytes))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(Long.toString(keys));
    }
}
