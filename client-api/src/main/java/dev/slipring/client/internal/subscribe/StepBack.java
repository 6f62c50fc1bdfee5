package dev.slipring.client.internal.subscribe;

import dev.slipring.client.TopicOptions;
import java.util.function.LongSupplier;

/**
 * Keeps a reader off a publisher's heels. One that polls the very cell being written takes that cache line away between
 * the publisher's stores, which can cut the rate of both to a third. So a reader that has caught up with a sustained
 * stream lets some time pass before it looks again, and then reads many cells that the publisher is done with.
 *
 * <p>After more than a burst of entries with no quiet moment among them, it times some more. If they came fast, and not
 * strictly one by one as in a conversation, it steps back, for as long as each step finds a flood. A publisher that
 * keeps a lower pace of its own fails that test, and each failure doubles the run before the next try. No clock is read
 * but when the reader catches up in such a run. For one thread at a time.
 */
final class StepBack {
    /** A burst of so many entries is never delayed. */
    static final int BURST = 64;

    /** So many empty polls in a row are a quiet moment. A publisher's cache miss takes fewer. */
    static final int QUIET_POLLS = 32;

    /** A shorter step leaves the two within reach of each other's hardware prefetchers. */
    static final long MAX_AWAY_NANOS = 32_000;

    private static final int MAX_RUN = 1 << 16;

    /** The slowest stream that is worth a try, and the slowest that is a flood. A long entry counts as several. */
    private static final long NANOS_PER_ENTRY_TO_TRY = 500;

    private static final long NANOS_PER_ENTRY_IN_A_FLOOD = 150;
    private static final int BYTES_PER_ENTRY = 128;
    private static final int MAX_WEIGHT = 16;

    private enum Phase {
        COUNTING,
        TIMING,
        STEPPING
    }

    private final long awayNanos;
    private final LongSupplier clock;

    private Phase phase = Phase.COUNTING;

    // Since the phase or the step began.
    private long entries;
    private long catchUps;
    private long sinceNanos;

    private int weight;
    private int runNeeded = BURST;
    private int emptyPolls;
    private boolean flooded;
    private boolean away;

    /** @param awayNanos how long a step lasts, or 0 for none */
    StepBack(long awayNanos, LongSupplier clock) {
        this.awayNanos = awayNanos;
        this.clock = clock;
    }

    /** Returns a step in which no publisher can fill much of the topic, to be held back or to overrun the reader. */
    static long awayNanos(TopicOptions topic) {
        return Math.min(MAX_AWAY_NANOS, Math.min(topic.cells(), topic.arenaBytes() / 128));
    }

    /** Comes before a poll's first look. */
    void await() {
        if (away) {
            stayAway();
        }
    }

    private void stayAway() {
        away = false;
        while (clock.getAsLong() - sinceNanos < awayNanos) {
            Thread.onSpinWait();
        }
    }

    /** Notes a poll that found nothing. */
    void foundNothing() {
        if (emptyPolls < QUIET_POLLS) {
            paused();
        }
    }

    private void paused() {
        if (++emptyPolls == QUIET_POLLS) {
            begin(Phase.COUNTING, 0);
        } else if (emptyPolls == 1 || phase == Phase.STEPPING) {
            caughtUp();
        }
    }

    /** Notes a poll that read entries, the last of some length, and whether those were all that there were. */
    void read(long count, int length, boolean all) {
        entries += count;
        weight = Math.min(MAX_WEIGHT, 1 + length / BYTES_PER_ENTRY);
        emptyPolls = all ? 1 : 0;
        if (all) {
            caughtUp();
        }
    }

    private void caughtUp() {
        catchUps++;
        if (phase == Phase.STEPPING) {
            endStep(clock.getAsLong());
        } else if (awayNanos > 0 && entries > (phase == Phase.COUNTING ? runNeeded : BURST)) {
            endRun(clock.getAsLong());
        }
    }

    private void endRun(long now) {
        if (phase == Phase.COUNTING) {
            begin(Phase.TIMING, now);
        } else if (entries > catchUps && cameFasterThan(NANOS_PER_ENTRY_TO_TRY, now)) {
            flooded = false;
            step(now);
        } else {
            begin(Phase.COUNTING, 0);
        }
    }

    private void endStep(long now) {
        if (cameFasterThan(NANOS_PER_ENTRY_IN_A_FLOOD, now)) {
            flooded = true;
            step(now);
        } else {
            runNeeded = flooded ? BURST : Math.min(MAX_RUN, 2 * runNeeded);
            begin(Phase.COUNTING, 0);
        }
    }

    private boolean cameFasterThan(long nanosPerEntry, long now) {
        return now - sinceNanos <= entries * weight * nanosPerEntry;
    }

    private void step(long now) {
        begin(Phase.STEPPING, now);
        away = true;
    }

    private void begin(Phase next, long now) {
        phase = next;
        entries = 0;
        catchUps = 0;
        sinceNanos = now;
    }
}
