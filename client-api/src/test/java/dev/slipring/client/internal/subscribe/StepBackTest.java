package dev.slipring.client.internal.subscribe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.TopicOptions;
import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A reader in simulated time, whose polls and looks at the clock take 20 ns. */
class StepBackTest {
    private static final long STEP_NANOS = 20;
    private static final int ENTRIES = 200_000;

    private long now;
    private StepBack stepBack = new StepBack(TopicOptions.defaults(), true, this::clock, this::tail);
    private int limit = 256;

    // The entries that are coming.
    private long start;
    private long end;
    private LongUnaryOperator due;

    private long tail;
    private long position;
    private long longestDelay;

    private long clock() {
        return now += STEP_NANOS;
    }

    private long tail() {
        while (tail < end && due.applyAsLong(tail) <= now) {
            tail++;
        }
        return tail;
    }

    /** Reads entries that come at given times from now on, and returns how many of them waited over a microsecond. */
    private int delayed(int entries, LongUnaryOperator arrival) {
        long base = position;
        start = now;
        end = base + entries;
        due = entry -> start + arrival.applyAsLong(entry - base);
        int delayed = 0;
        while (position < end) {
            long atStart = tail();
            long stop = stepBack.isStepping() ? stepBack.await(position, limit) : StepBack.NO_STOP;
            assertThat(stop).as("where a poll stops").isGreaterThanOrEqualTo(atStart);
            now += STEP_NANOS;
            long first = position;
            for (long last = Math.min(first + limit, Math.min(stop, tail())); position < last; position++) {
                long delay = now - due.applyAsLong(position);
                longestDelay = Math.max(longestDelay, delay);
                delayed += delay > 1000 ? 1 : 0;
            }
            if (position == first) {
                stepBack.foundNothing();
            } else {
                stepBack.read(position - first, 32, position - first < limit);
            }
        }
        return delayed;
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 256, Integer.MAX_VALUE})
    void floodIsReadFromSomeWayBehind(int pollLimit) {
        limit = pollLimit;

        assertThat(delayed(ENTRIES, entry -> entry / 2 * 50)).isGreaterThan(ENTRIES * 9 / 10);
        assertThat(longestDelay).isLessThan(3 * StepBack.MAX_AWAY_NANOS);
    }

    @Test
    void publisherIsGivenTimeToGatherSpeed() {
        int perStep = (int) StepBack.MAX_AWAY_NANOS / 190;

        assertThat(delayed(2 * StepBack.BURST + 3 * perStep, entry -> entry / 2 * 380))
                .isGreaterThan(2 * perStep);
    }

    @Test
    void readerThatIsFarBehindDoesNotWait() {
        delayed(ENTRIES, entry -> 0);

        assertThat(now).isLessThan(ENTRIES / limit * 3 * STEP_NANOS + 2 * StepBack.MAX_AWAY_NANOS);
    }

    @Test
    void floodIsFollowedCloselyIfThatIsAskedFor() {
        stepBack = new StepBack(TopicOptions.defaults(), false, this::clock, this::tail);

        assertThat(delayed(ENTRIES, entry -> entry / 2 * 50)).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 16, 64})
    void burstsAreNeverDelayed(int burst) {
        assertThat(delayed(ENTRIES / 10, entry -> entry / burst * 3000 + entry % burst * 10))
                .isZero();
    }

    @Test
    void firstEntryAfterAQuietMomentIsNotDelayedThoughAFloodCameBefore() {
        delayed(ENTRIES, entry -> entry / 2 * 50);

        assertThat(delayed(64, entry -> 3 * StepBack.MAX_AWAY_NANOS + entry * 10))
                .isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, StepBack.BURST})
    void burstIsNotDelayedByAStepThatFellDueBeforeTheReaderWentAway(int burst) {
        stepBack.read(1000, 32, true);
        stepBack.read(1000, 32, true);
        assertThat(stepBack.isStepping()).isTrue();
        now += 1_000_000;

        assertThat(delayed(burst, entry -> 0)).isZero();
    }

    @Test
    void fastConversationIsNeverDelayed() {
        assertThat(delayed(ENTRIES, entry -> entry * 120)).isZero();
    }

    @Test
    void streamAtAPaceOfItsOwnIsSeldomDelayed() {
        assertThat(delayed(5 * ENTRIES, entry -> entry / 2 * 400)).isBetween(1, 5 * ENTRIES / 100);
    }

    @Test
    void floodWithHiccupsIsFoundAfterManyFailedTries() {
        delayed(5 * ENTRIES, entry -> entry / 2 * 400);
        LongUnaryOperator floodWithHiccups = entry -> entry / 2 * 50 + entry / 10_000 * 5000;
        delayed(ENTRIES, floodWithHiccups);

        assertThat(delayed(ENTRIES, floodWithHiccups)).isGreaterThan(ENTRIES * 9 / 10);
    }

    @Test
    void burstIsNotDelayedAfterAPauseThatNoPollSaw() {
        stepBack.read(100, 1024, true);
        stepBack.read(100, 1024, true);
        tail = 100;
        position = stepBack.await(0, limit);
        stepBack.read(position, 1024, true);
        assertThat(stepBack.isStepping()).isTrue();
        now += 200_000;

        assertThat(delayed(StepBack.BURST, entry -> 0)).isZero();
    }

    @Test
    void publisherThatWaitsForRepliesIsNotHeldToThePaceOfTheSteps() {
        int window = 200;
        long[] readAt = new long[ENTRIES];
        end = ENTRIES;
        due = entry -> entry < window ? 0 : entry - window < position ? readAt[(int) entry - window] : Long.MAX_VALUE;
        while (position < end) {
            long stop = stepBack.isStepping() ? stepBack.await(position, limit) : StepBack.NO_STOP;
            long first = position;
            for (long last = Math.min(stop, tail()); position < last; position++) {
                readAt[(int) position] = now += 10;
            }
            stepBack.read(position - first, 32, true);
        }

        assertThat(now).isLessThan(2 * 10 * ENTRIES);
    }

    @ParameterizedTest
    @CsvSource({"1024, 32, 256", "65536, 4096, 8"})
    void readerThatIsAQuarterOfASmallTopicBehindDoesNotWait(int cells, int length, int behind) {
        stepBack = new StepBack(
                TopicOptions.defaults().cells(cells).arenaBytes(128 << 10), true, this::clock, () -> behind);
        stepBack.read(100, length, true);
        stepBack.read(100, length, true);
        assertThat(stepBack.isStepping()).isTrue();
        long before = now;

        assertThat(stepBack.await(0, limit)).isEqualTo(behind);
        assertThat(now - before).isEqualTo(STEP_NANOS);
    }

    @Test
    void smallTopicHasShorterSteps() {
        assertThat(StepBack.awayNanos(TopicOptions.defaults())).isEqualTo(StepBack.MAX_AWAY_NANOS);
        assertThat(StepBack.awayNanos(TopicOptions.defaults().cells(1024))).isEqualTo(2048);
        assertThat(StepBack.awayNanos(TopicOptions.defaults().arenaBytes(64 << 10)))
                .isEqualTo(256);
    }
}
