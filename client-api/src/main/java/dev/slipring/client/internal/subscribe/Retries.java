package dev.slipring.client.internal.subscribe;

import dev.slipring.client.internal.support.Waitable;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.RetryState;
import dev.slipring.client.internal.tables.SharedTopic;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One worker's view of its group's waiting jobs: which is due, when the next will be, and whether new jobs may be
 * taken. It searches the leases only after an announcement or when its timer is due, and reads no clock while no job
 * waits.
 */
final class Retries {
    /** The longest wait before the second retry. It doubles with each one after that. */
    private static final long FIRST_BACKOFF_MILLIS = 10;

    private static final int MAX_DOUBLINGS = 32;
    private static final long QUARANTINE_POLL_MILLIS = 10;
    private static final long LEASE_POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final LeaseTable leases;
    private final RetryState state;
    private final long group;
    private final long end;
    private final long capMillis;
    private final long openedNanos = System.nanoTime();

    // What the last search found. Announcements are noted only by one that found nothing due.
    private long announcementsSeen = -1;
    private boolean anyWaiting;
    private long nextSearchNanos;
    private boolean atLimit;
    private long dueControl;

    // The retry under way, and the share of time that the last failed one owes to new jobs.
    private Quarantine.@Nullable Turn turn;
    private long retryStartNanos;
    private boolean owesNewJob;
    private long newJobsFirstUntilNanos = openedNanos;

    Retries(SharedTopic topic, long group, SubscriptionSpec spec) {
        this.leases = topic.leases;
        this.state = topic.leases.retries;
        this.group = group;
        this.end = spec.end;
        this.capMillis = spec.maxBackoffMillis;
    }

    /** Returns whether {@link #findDue} might find something new. */
    boolean needsSearch() {
        return leases.orphanAnnouncements() != announcementsSeen || nanosUntilSearch() == 0;
    }

    long nanosUntilSearch() {
        return anyWaiting ? Math.max(0, nextSearchNanos - System.nanoTime()) : Waitable.NEVER;
    }

    /** Returns the lease of the due job that has waited longest, or {@link LeaseTable#NONE}. */
    int findDue() {
        long announcements = leases.orphanAnnouncements();
        int due = LeaseTable.NONE;
        long soonestMillis = Long.MAX_VALUE;
        anyWaiting = false;
        for (int lease = 0; lease < leases.used(); lease++) {
            long control = leases.control(lease);
            if (isWaiting(lease, control)) {
                long millis = millisUntilDue(lease);
                anyWaiting = true;
                soonestMillis = Math.min(soonestMillis, millis);
                if (millis == 0 && (due == LeaseTable.NONE || goesBefore(lease, due))) {
                    due = lease;
                    dueControl = control;
                }
            }
        }
        // Only while a timer is set, since nobody announces that a waiting job has been adopted.
        atLimit = anyWaiting && leases.isAtLimit(group);
        if (anyWaiting) {
            nextSearchNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(soonestMillis);
        }
        if (due == LeaseTable.NONE) {
            announcementsSeen = announcements;
        }
        return due;
    }

    private boolean isWaiting(int lease, long control) {
        return Control.state(control) == LeaseTable.ORPHAN
                && leases.group(lease) == group
                && leases.position(lease) < end;
    }

    private long millisUntilDue(int lease) {
        long millis = state.millisUntilDue(lease, capMillis);
        boolean keptOut = millis == 0 && state.endedInDeath(lease) && !Quarantine.admits(leases.deliveries(lease));
        return keptOut ? QUARANTINE_POLL_MILLIS : millis;
    }

    private boolean goesBefore(int lease, int other) {
        int order = Long.compare(state.since(lease), state.since(other));
        return order != 0 ? order < 0 : leases.position(lease) < leases.position(other);
    }

    /**
     * Returns whether a new job, if there is one, goes before this due one. Jobs that keep failing get half of a
     * worker's time at most. One that keeps killing its workers leaves each successor a cap's time for other work.
     */
    boolean yieldsToNewJob(int due) {
        if (leases.deliveries(due) < 2) {
            return false;
        }
        long now = System.nanoTime();
        boolean yields = owesNewJob
                || now - newJobsFirstUntilNanos < 0
                || (state.endedInDeath(due) && now - openedNanos < TimeUnit.MILLISECONDS.toNanos(capMillis));
        owesNewJob = false;
        return yields;
    }

    /** Adopts the job that {@link #findDue} found, unless another was faster. {@link #endTurn} must follow. */
    boolean tryAdopt(int due, int client) {
        if (state.endedInDeath(due)) {
            turn = Quarantine.tryEnter(leases.deliveries(due));
            if (turn == null) {
                return false;
            }
        }
        if (leases.adopt(due, dueControl, client)) {
            return true;
        }
        endTurn();
        return false;
    }

    void endTurn() {
        if (turn != null) {
            Quarantine.leave(turn);
            turn = null;
        }
    }

    /** Comes before a message's second or later delivery. */
    void begin(int lease, int delivery) {
        retryStartNanos = System.nanoTime();
        backOff(lease, delivery);
    }

    /** Comes after any delivery that threw. */
    void failed(int lease, int delivery) {
        if (delivery > 1) {
            long now = System.nanoTime();
            newJobsFirstUntilNanos = now + Math.min(now - retryStartNanos, TimeUnit.MILLISECONDS.toNanos(capMillis));
            owesNewJob = true;
            backOff(lease, delivery);
        }
        state.noteException(lease);
    }

    private void backOff(int lease, int delivery) {
        state.backOff(lease, System.currentTimeMillis(), backoffMillis(delivery, capMillis));
    }

    /** Draws the wait after a second or later delivery from the upper half of its range, so that retries spread out. */
    static long backoffMillis(int delivery, long capMillis) {
        long longest = Math.min(capMillis, FIRST_BACKOFF_MILLIS << Math.min(delivery - 2, MAX_DOUBLINGS));
        return longest - ThreadLocalRandom.current().nextLong(longest / 2 + 1);
    }

    /** Returns whether no new job may be taken before the next search. */
    boolean isAtLimit() {
        return atLimit;
    }

    /**
     * Takes a lack of leases for the limit, if a waiting job will bring one or another of the group's workers has one.
     * Returns false if the group cannot go on.
     */
    boolean waitForLease() {
        if (!anyWaiting && leases.hasWorkerWithLease(group)) {
            // Nobody announces a lease that comes free.
            anyWaiting = true;
            nextSearchNanos = System.nanoTime() + LEASE_POLL_NANOS;
        }
        atLimit = anyWaiting;
        return atLimit;
    }

    /** Returns the lowest position of a waiting job, if that is below the given one. */
    long lowestWaiting(long position) {
        long lowest = position;
        for (int lease = 0; lease < leases.used(); lease++) {
            if (isWaiting(lease, leases.control(lease))) {
                lowest = Math.min(lowest, leases.position(lease));
            }
        }
        return lowest;
    }
}
