package dev.slipring.client.internal.subscribe;

import java.util.function.LongSupplier;

/**
 * Tells when a stream is fast enough for {@link StepBack} to try a step.
 *
 * <p>After a run of more than a burst of entries, it times some more. They must come fast, and not strictly one by one
 * as in a conversation. Each try that fails doubles the entries before the next. The clock is read only in such a run.
 * For one thread at a time.
 */
final class FloodWatch {
    /** The slowest stream that is worth a try. A long entry counts as several; see {@link #weight}. */
    static final long NANOS_PER_ENTRY = 500;

    private static final int BYTES_PER_ENTRY = 128;
    private static final int MAX_WEIGHT = 16;
    private static final int MAX_REST = 1 << 16;

    private final LongSupplier clock;

    // Since the run, or its timing, began.
    private boolean timing;
    private long entries;
    private long catchUps;
    private long sinceNanos;

    /** How many entries pass after a failed try, and how many of those are still to come. They outlast a run. */
    private int rest = StepBack.BURST;

    private long restLeft;

    private long nanosPerEntry;

    FloodWatch(LongSupplier clock) {
        this.clock = clock;
    }

    /** Returns how many short entries one of this length counts as. */
    static int weight(int length) {
        return Math.min(MAX_WEIGHT, 1 + length / BYTES_PER_ENTRY);
    }

    /**
     * Notes entries that were read, the last of some length, and whether the reader has caught up. Returns true if it
     * is time for a try, which ends the run.
     */
    boolean read(long count, int length, boolean caughtUp) {
        entries += count;
        restLeft -= count;
        catchUps += caughtUp ? 1 : 0;
        // A reader that misses the cache at each entry can stay on the publisher's heels and never catch up.
        return (caughtUp || count > 1) && entries > StepBack.BURST && restLeft <= 0 && judge(length);
    }

    private boolean judge(int length) {
        long now = clock.getAsLong();
        boolean fast = timing && entries > catchUps && now - sinceNanos <= entries * weight(length) * NANOS_PER_ENTRY;
        if (fast) {
            nanosPerEntry = 1 + (now - sinceNanos) / entries;
        }
        begin(!timing);
        sinceNanos = now;
        return fast;
    }

    /** Returns when {@link #read} last returned true. */
    long foundAtNanos() {
        return sinceNanos;
    }

    /** Returns the pace that it found. */
    long nanosPerEntry() {
        return nanosPerEntry;
    }

    void endRun() {
        begin(false);
    }

    void tryFailed() {
        rest = Math.min(MAX_REST, 2 * rest);
        restLeft = rest;
    }

    void trySucceeded() {
        rest = StepBack.BURST;
    }

    private void begin(boolean timed) {
        timing = timed;
        entries = 0;
        catchUps = 0;
    }
}
