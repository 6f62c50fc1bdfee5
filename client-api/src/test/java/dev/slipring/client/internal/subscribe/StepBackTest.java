package dev.slipring.client.internal.subscribe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.TopicOptions;
import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A reader in simulated time, whose polls and looks at the clock take 20 ns. */
class StepBackTest {
    private static final long STEP_NANOS = 20;
    private static final int ENTRIES = 200_000;

    private long now;
    private StepBack stepBack = new StepBack(StepBack.MAX_AWAY_NANOS, () -> now += STEP_NANOS);

    /** Reads entries that come at given times from now on, and returns how many of them waited over a microsecond. */
    private int delayed(int entries, LongUnaryOperator arrival) {
        long start = now;
        int delayed = 0;
        for (int next = 0; next < entries; ) {
            stepBack.await();
            now += STEP_NANOS;
            int first = next;
            for (; next < entries && start + arrival.applyAsLong(next) <= now; next++) {
                delayed += now - start - arrival.applyAsLong(next) > 1000 ? 1 : 0;
            }
            if (next == first) {
                stepBack.foundNothing();
            } else {
                stepBack.read(next - first, 32, true);
            }
        }
        return delayed;
    }

    @Test
    void floodIsReadFromSomeWayBehind() {
        assertThat(delayed(ENTRIES, entry -> entry / 2 * 50)).isGreaterThan(ENTRIES * 9 / 10);
    }

    @Test
    void floodIsFollowedCloselyIfThatIsAskedFor() {
        stepBack = new StepBack(0, () -> now += STEP_NANOS);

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

    @Test
    void fastConversationIsNeverDelayed() {
        assertThat(delayed(ENTRIES, entry -> entry * 120)).isZero();
    }

    @Test
    void streamAtAPaceOfItsOwnIsSeldomDelayed() {
        assertThat(delayed(5 * ENTRIES, entry -> entry / 2 * 400)).isBetween(1, 5 * ENTRIES / 100);
    }

    @Test
    void smallTopicHasShorterSteps() {
        assertThat(StepBack.awayNanos(TopicOptions.defaults())).isEqualTo(StepBack.MAX_AWAY_NANOS);
        assertThat(StepBack.awayNanos(TopicOptions.defaults().cells(1024))).isEqualTo(1024);
        assertThat(StepBack.awayNanos(TopicOptions.defaults().arenaBytes(64 << 10)))
                .isEqualTo(512);
    }
}
