package dev.slipring.client.internal.subscribe;

import dev.slipring.client.TopicOptions;
import java.util.function.LongSupplier;

/**
 * Keeps a reader off a publisher's heels. One that reads close behind takes, by its hardware prefetcher, the cache
 * lines that the publisher is about to write, which can cut the rate of both to a fifth. So in a flood a poll notes
 * tail, lets a moment pass if that is near, and reads no further than it noted. It still delivers all that was there at
 * its start.
 *
 * <p>After more than a burst of entries with no quiet moment among them, it times some more. If they came fast, and not
 * strictly one by one as in a conversation, it steps back, for as long as the steps find a flood. A publisher that
 * keeps a lower pace of its own fails that test, and each failure doubles the entries before the next try. Neither the
 * clock nor tail is read outside such a run. For one thread at a time.
 */
final class StepBack {
    /** From {@link #await}: the poll may read as far as it likes. */
    static final long NO_STOP = Long.MAX_VALUE;

    /** A burst of so many entries is never delayed. */
    static final int BURST = 64;

    /** So many empty polls in a row are a quiet moment. A publisher's cache miss takes fewer. */
    static final int QUIET_POLLS = 32;

    /** A message that comes during one step is read after the next, so it waits for about twice this. */
    static final long MAX_AWAY_NANOS = 16_000;

    /** Reading so many entries takes long enough for the publisher to get away. */
    static final int FAR_ENTRIES = 1024;

    /** A publisher is slow at first, while it crosses the hundred or so lines that the reader has taken already. */
    private static final int MAX_SLOW_STEPS = 2;

    /** A step in which entries came so many times slower than before the first is no flood. */
    private static final int MAX_SLOWDOWN = 3;

    private static final int MAX_REST = 1 << 16;

    /** The slowest stream that is worth a try, and the slowest that is a flood. A long entry counts as several. */
    private static final long NANOS_PER_ENTRY_TO_TRY = 500;

    private static final long NANOS_PER_ENTRY_IN_A_FLOOD = 150;
    private static final int BYTES_PER_ENTRY = 128;
    private static final int MAX_WEIGHT = 16;

    private enum Phase {
        COUNTING,
        TIMING,
        FIRST_STEP,
        STEPPING
    }

    private final long awayNanos;
    private final int farEntries;
    private final long farBytes;
    private final LongSupplier clock;
    private final LongSupplier tail;

    private Phase phase = Phase.COUNTING;
    private boolean stepping;

    // Since the phase or the step began.
    private long entries;
    private long catchUps;
    private long sinceNanos;

    private long notedTail;
    private long notedEntries;

    /** When the reader last had nothing left to do of a step. */
    private long doneNanos;

    /** The pace before the first step. */
    private long timedNanosPerEntry;

    private int lastLength;

    /**
     * How many entries pass after a failed try, and how many of those are still to come. No quiet moment resets them.
     */
    private int rest = BURST;

    private long restLeft;
    private int emptyPolls;
    private int slowSteps;

    StepBack(TopicOptions topic, boolean allowed, LongSupplier clock, LongSupplier tail) {
        this.awayNanos = allowed ? awayNanos(topic) : 0;
        this.farEntries = Math.min(FAR_ENTRIES, topic.cells() / 4);
        this.farBytes = topic.arenaBytes() / 4;
        this.clock = clock;
        this.tail = tail;
    }

    /** Returns a step in two of which no publisher can fill much of the topic, to be held back or to overrun. */
    static long awayNanos(TopicOptions topic) {
        return Math.min(MAX_AWAY_NANOS, Math.min(2L * topic.cells(), topic.arenaBytes() / 256));
    }

    /** Returns whether the next poll must begin with {@link #await}. */
    boolean isStepping() {
        return stepping;
    }

    /** Begins a poll that expects to read so many entries from a position, and returns where it should stop. */
    long await(long position, int wanted) {
        if (notedTail - position >= wanted) {
            return NO_STOP;
        }
        long now = clock.getAsLong();
        long reached = tail.getAsLong();
        long waiting = reached - position;
        if (position >= notedTail && waiting <= BURST && now - doneNanos > MAX_AWAY_NANOS) {
            // The reader has been away of its own accord, and the flood ended meanwhile.
            quiet();
            return NO_STOP;
        }
        if (phase == Phase.STEPPING && !goesOn(reached - notedTail, now)) {
            rest = Math.min(MAX_REST, 2 * rest);
            restLeft = rest;
            begin(Phase.COUNTING, 0);
            return NO_STOP;
        }
        begin(Phase.STEPPING, now);
        notedTail = reached;
        notedEntries = waiting;
        doneNanos = now;
        if (waiting * weight() < farEntries && waiting * lastLength < farBytes) {
            while (doneNanos - now < awayNanos) {
                Thread.onSpinWait();
                doneNanos = clock.getAsLong();
            }
        }
        return reached;
    }

    /** Judges a step by the entries that were published during it. */
    private boolean goesOn(long published, long now) {
        // A publisher that waits for this reader's replies is slowed down by a step.
        boolean keptPace = now - sinceNanos <= published * timedNanosPerEntry * MAX_SLOWDOWN;
        if (keptPace && cameFasterThan(NANOS_PER_ENTRY_IN_A_FLOOD, published, now)) {
            slowSteps = 0;
            rest = BURST;
            return true;
        }
        return ++slowSteps <= MAX_SLOW_STEPS && cameFasterThan(NANOS_PER_ENTRY_TO_TRY, published, now);
    }

    private int weight() {
        return Math.min(MAX_WEIGHT, 1 + lastLength / BYTES_PER_ENTRY);
    }

    /** Notes a poll that found nothing, or such a look of a thread that waits. */
    void foundNothing() {
        if (emptyPolls < QUIET_POLLS) {
            paused();
        }
    }

    /** Notes a quiet moment, which ends any run. */
    void quiet() {
        begin(Phase.COUNTING, 0);
    }

    private void paused() {
        if (++emptyPolls == QUIET_POLLS) {
            quiet();
        } else if (emptyPolls == 1) {
            caughtUp();
        }
    }

    /** Notes a poll that read entries, the last of some length, and whether those were all that there were. */
    void read(long count, int length, boolean all) {
        entries += count;
        restLeft -= count;
        lastLength = length;
        if (stepping && entries >= notedEntries) {
            doneNanos = clock.getAsLong();
        }
        emptyPolls = all ? 1 : 0;
        if (all) {
            caughtUp();
        } else if (count > 1) {
            // A reader that misses the cache at each entry can stay on the publisher's heels and never catch up.
            endRunIfLong();
        }
    }

    private void caughtUp() {
        catchUps++;
        endRunIfLong();
    }

    private void endRunIfLong() {
        if (!stepping && awayNanos > 0 && entries > BURST && restLeft <= 0) {
            endRun(clock.getAsLong());
        }
    }

    private void endRun(long now) {
        if (phase == Phase.COUNTING) {
            begin(Phase.TIMING, now);
        } else if (entries > catchUps && cameFasterThan(NANOS_PER_ENTRY_TO_TRY, entries, now)) {
            slowSteps = 0;
            timedNanosPerEntry = 1 + (now - sinceNanos) / entries;
            doneNanos = now;
            begin(Phase.FIRST_STEP, now);
        } else {
            begin(Phase.COUNTING, 0);
        }
    }

    private boolean cameFasterThan(long nanosPerEntry, long count, long now) {
        return now - sinceNanos <= count * weight() * nanosPerEntry;
    }

    private void begin(Phase next, long now) {
        phase = next;
        stepping = next == Phase.FIRST_STEP || next == Phase.STEPPING;
        entries = 0;
        catchUps = 0;
        sinceNanos = now;
    }
}
