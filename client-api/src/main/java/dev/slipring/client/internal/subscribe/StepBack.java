package dev.slipring.client.internal.subscribe;

import dev.slipring.client.TopicOptions;
import java.util.function.LongSupplier;

/**
 * Keeps a reader off a publisher's heels. One that reads close behind takes, by its hardware prefetcher, the cache
 * lines that the publisher is about to write, which can cut the rate of both to a fifth. So in a flood a poll notes
 * tail, lets a moment pass if that is near, and reads no further than it noted. It still delivers all that was there at
 * its start.
 *
 * <p>It begins when {@link FloodWatch} says, and goes on for as long as the steps find a flood. A publisher that keeps
 * a lower pace of its own fails that test, and a quiet moment ends it too. Tail is read only in a step. For one thread
 * at a time.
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

    /** The slowest stream that is a flood. */
    private static final long NANOS_PER_ENTRY = 150;

    private final long awayNanos;
    private final int farEntries;
    private final long farBytes;
    private final LongSupplier clock;
    private final LongSupplier tail;
    private final FloodWatch watch;

    private boolean stepping;

    /** Whether there is a step to judge, as there is from the second on. */
    private boolean stepped;

    // Of the last step.
    private long beganNanos;
    private long notedTail;
    private long unread;

    /** When the reader last had nothing left to do of a step. */
    private long doneNanos;

    private int lastLength;
    private int emptyPolls;
    private int slowSteps;

    StepBack(TopicOptions topic, boolean allowed, LongSupplier clock, LongSupplier tail) {
        this.awayNanos = allowed ? awayNanos(topic) : 0;
        this.farEntries = Math.min(FAR_ENTRIES, topic.cells() / 4);
        this.farBytes = topic.arenaBytes() / 4;
        this.clock = clock;
        this.tail = tail;
        this.watch = new FloodWatch(clock);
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
        if (stepped && !goesOn(reached - notedTail, now - beganNanos)) {
            watch.tryFailed();
            quiet();
            return NO_STOP;
        }
        stepped = true;
        beganNanos = now;
        notedTail = reached;
        unread = waiting;
        doneNanos = now;
        if (waiting * FloodWatch.weight(lastLength) < farEntries && waiting * lastLength < farBytes) {
            while (doneNanos - now < awayNanos) {
                Thread.onSpinWait();
                doneNanos = clock.getAsLong();
            }
        }
        return reached;
    }

    /** Judges a step by the entries that were published during it. */
    private boolean goesOn(long published, long nanos) {
        long weight = published * FloodWatch.weight(lastLength);
        // A publisher that waits for this reader's replies is slowed down by a step.
        boolean keptPace = nanos <= published * watch.nanosPerEntry() * MAX_SLOWDOWN;
        if (keptPace && nanos <= weight * NANOS_PER_ENTRY) {
            slowSteps = 0;
            watch.trySucceeded();
            return true;
        }
        return ++slowSteps <= MAX_SLOW_STEPS && nanos <= weight * FloodWatch.NANOS_PER_ENTRY;
    }

    /** Notes a poll that found nothing, or such a look of a thread that waits. */
    void foundNothing() {
        if (emptyPolls < QUIET_POLLS) {
            paused();
        }
    }

    /** Notes a quiet moment, which ends any run. */
    void quiet() {
        stepping = false;
        watch.endRun();
    }

    private void paused() {
        if (++emptyPolls == QUIET_POLLS) {
            quiet();
        } else if (emptyPolls == 1 && !stepping) {
            watch(0, true);
        }
    }

    /** Notes entries that were read, the last of some length, and whether those were all that there were. */
    void read(long count, int length, boolean all) {
        lastLength = length;
        emptyPolls = all ? 1 : 0;
        if (!stepping) {
            watch(count, all);
            return;
        }
        unread -= count;
        if (unread <= 0) {
            doneNanos = clock.getAsLong();
        }
    }

    private void watch(long count, boolean caughtUp) {
        if (awayNanos > 0 && watch.read(count, lastLength, caughtUp)) {
            stepping = true;
            stepped = false;
            slowSteps = 0;
            doneNanos = watch.foundAtNanos();
        }
    }
}
