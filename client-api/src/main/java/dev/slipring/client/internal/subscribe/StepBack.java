package dev.slipring.client.internal.subscribe;

/**
 * Keeps a reader off a publisher's heels. One that polls the very cell being written takes that cache line away between
 * the publisher's stores, which can halve the rate of both. So a reader that has caught up with a sustained stream lets
 * some time pass before it looks again, and then reads many cells that the publisher is done with.
 *
 * <p>It does so only for as long as that makes the stream faster. After more than a burst of entries with no quiet
 * moment among them, it measures the rate on the publisher's heels, and then tries a step back. A publisher that keeps
 * its own pace gains nothing by that, and each failure doubles the run before the next try. No clock is read but when
 * the reader catches up in such a run. For one thread at a time.
 */
final class StepBack {
    /** A burst of so many entries is never delayed. */
    private static final int BURST = 64;

    private static final int MAX_RUN = 1 << 22;

    /** So many empty polls in a row are a quiet moment. A publisher's cache miss takes fewer. */
    private static final int QUIET_POLLS = Integer.getInteger("slipring.quiet", 32);

    private static final long AWAY_NANOS = Long.getLong("slipring.away", 32_000);

    /** Slower than this, a publisher is not held up by its reader. */
    private static final long MAX_NANOS_PER_ENTRY = 1_000;

    private static final double MIN_GAIN = Integer.getInteger("slipring.gain", 120) / 100.0;

    /** After so many steps the rate on the heels is measured again, since the publisher's own pace may have risen. */
    private static final int MAX_STEPS = 256;

    private enum Phase {
        COUNTING,
        ON_THE_HEELS,
        STEPPING
    }

    private final boolean allowed;

    private Phase phase = Phase.COUNTING;

    /** Entries since the phase or the step began. */
    private long entries;

    private long sinceNanos;
    private int runNeeded = BURST;
    private int emptyPolls;
    private int steps;
    private double entriesPerNanoOnTheHeels;
    private boolean away;

    StepBack(boolean allowed) {
        this.allowed = allowed;
    }

    /** Comes before a poll's first look. */
    void await() {
        if (away) {
            stayAway();
        }
    }

    private void stayAway() {
        away = false;
        while (System.nanoTime() - sinceNanos < AWAY_NANOS) {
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

    /** Notes a poll that read entries, and whether those were all that there were. */
    void read(long count, boolean all) {
        entries += count;
        emptyPolls = all ? 1 : 0;
        if (all) {
            caughtUp();
        }
    }

    private void caughtUp() {
        if (phase == Phase.STEPPING) {
            endStep(System.nanoTime());
        } else if (allowed && entries > (phase == Phase.COUNTING ? runNeeded : 2 * BURST)) {
            endRun(System.nanoTime());
        }
    }

    private void endRun(long now) {
        if (phase == Phase.COUNTING) {
            begin(Phase.ON_THE_HEELS, now);
        } else if (now - sinceNanos > entries * MAX_NANOS_PER_ENTRY) {
            giveUp();
        } else {
            entriesPerNanoOnTheHeels = (double) entries / (now - sinceNanos);
            steps = 0;
            step(now);
        }
    }

    private void endStep(long now) {
        if (entries < MIN_GAIN * entriesPerNanoOnTheHeels * (now - sinceNanos)) {
            giveUp();
        } else if (++steps < MAX_STEPS) {
            runNeeded = steps > 2 ? BURST : runNeeded;
            step(now);
        } else {
            begin(Phase.COUNTING, 0);
        }
    }

    private void step(long now) {
        begin(Phase.STEPPING, now);
        away = true;
    }

    private void giveUp() {
        runNeeded = Math.min(MAX_RUN, 2 * runNeeded);
        begin(Phase.COUNTING, 0);
    }

    private void begin(Phase next, long now) {
        phase = next;
        entries = 0;
        sinceNanos = now;
    }
}
