package dev.slipring.client.internal.subscribe;

import dev.slipring.ring.internal.Cell;

/**
 * Keeps a reader off a publisher's heels. One that polls the very cell being written takes that cache line away between
 * the publisher's stores, which can halve the rate of both. So a reader that has caught up with a sustained stream lets
 * a little time pass before it looks again, and then reads many cells that the publisher is done with.
 *
 * <p>A stream is more than two bursts of entries that came fast, with no quiet moment among them. It is tested again
 * after each step back, which must have let a good many entries gather; the more often that fails, the longer a run it
 * takes to try again. No clock is read outside a stream, but twice in such a run. For one thread at a time.
 */
final class StepBack {
    /** A burst of so many entries is never delayed. */
    private static final int BURST = 64;

    private static final int MAX_RUN = 1 << 20;

    /** So many empty polls in a row are a quiet moment. A publisher's cache miss takes fewer. */
    private static final int QUIET_POLLS = 16;

    private static final long AWAY_NANOS = 4_000;

    /** Slower than this, a reader has time enough to follow each entry. */
    private static final long MAX_NANOS_PER_ENTRY = 500;

    /** What must gather during a step back, for each microsecond: this many entries, or as many cache lines. */
    private static final int MIN_LINES_PER_MICRO = 8;

    private final boolean allowed;

    /** Entries since the last quiet moment or verdict, and the count at which the next verdict is due. */
    private int run;

    private int runNeeded = BURST;
    private int emptyPolls;
    private boolean timing;
    private long timedFromNanos;
    private long lines;

    private boolean streaming;
    private boolean away;
    private long leftAtNanos;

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
        while (System.nanoTime() - leftAtNanos < AWAY_NANOS) {
            Thread.onSpinWait();
        }
    }

    /** Notes a poll that found nothing. */
    void foundNothing() {
        if (run != 0 || streaming) {
            pauseInRun();
        }
    }

    private void pauseInRun() {
        if (streaming) {
            caughtUp();
        } else if (++emptyPolls >= QUIET_POLLS) {
            endRun();
        }
    }

    /** Notes a poll that read entries of about a length, and whether it read all that there were. */
    void read(int entries, int length, boolean all) {
        emptyPolls = 0;
        if (streaming) {
            lines += entries * (1L + length / Cell.MIN_BYTES);
            if (all) {
                caughtUp();
            }
        } else if (allowed && (run += entries) > runNeeded) {
            judgeRun();
        }
    }

    private void judgeRun() {
        long now = System.nanoTime();
        if (!timing) {
            timing = true;
            timedFromNanos = now;
            run = runNeeded - BURST + 1;
        } else if (now - timedFromNanos <= (run - runNeeded + BURST) * MAX_NANOS_PER_ENTRY) {
            endRun();
            streaming = true;
            lines = Long.MAX_VALUE / 2;
            leftAtNanos = now;
        } else {
            endRun();
        }
    }

    private void caughtUp() {
        long now = System.nanoTime();
        boolean paid = lines >= (now - leftAtNanos) * MIN_LINES_PER_MICRO / 1_000 + 1;
        if (lines < Long.MAX_VALUE / 2) {
            runNeeded = paid ? Math.max(BURST, runNeeded / 2) : Math.min(MAX_RUN, 2 * runNeeded);
        }
        streaming = paid;
        away = paid;
        leftAtNanos = now;
        lines = 0;
    }

    private void endRun() {
        run = 0;
        emptyPolls = 0;
        timing = false;
    }
}
