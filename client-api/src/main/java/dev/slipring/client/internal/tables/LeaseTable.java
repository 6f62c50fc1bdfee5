package dev.slipring.client.internal.tables;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.ring.internal.Ring;
import org.agrona.concurrent.AtomicBuffer;

/**
 * The entries that workers have taken from their groups, and the word by which they take them.
 *
 * <pre>
 * lease:  0 {@link Control}   8 group id   16 position   24 progress   32 {@link RetryState}   64 a copy of the cell
 *
 * FREE &lt;--&gt; IDLE(owner) &lt;--&gt; TAKING(owner) --&gt; HELD(owner) --&gt; IDLE(owner)
 *                                                HELD(owner) &lt;--&gt; ORPHAN
 *
 * take:   63                                   12 11            0
 *        +---------------------------------------+---------------+
 *        |  the group's next position, low bits  |   lease + 1   |   the lease that took the position before
 *        +---------------------------------------+---------------+
 * </pre>
 *
 * A worker fills its lease, marks it {@code TAKING}, and then moves the take word by CAS. If it dies just there, it
 * must be known whether it won. So the take word names the winner, and whoever moves the word on first promotes that
 * lease to {@code HELD}. A {@code TAKING} lease has won if and only if the take word names it.
 *
 * <p>A lease has a hazard slot of its own, so a job changes hands by one CAS and is protected throughout.
 */
public final class LeaseTable {
    public static final int NONE = -1;

    public static final int FREE = 0;
    public static final int IDLE = 1;
    public static final int TAKING = 2;
    public static final int HELD = 3;
    public static final int ORPHAN = 4;

    private static final int GROUP = 8;
    private static final int POSITION = 16;
    private static final int PROGRESS = 24;
    private static final int CELL = 64;
    private static final int TAKER_BITS = 12;

    /** One bad job never stops a group. */
    private static final int MIN_WAITING_LIMIT = 2;

    public final RetryState retries;

    private final SharedTopic topic;
    private final AtomicBuffer buffer;
    private final Hazards hazards;
    private final int capacity;

    LeaseTable(SharedTopic topic) {
        this.topic = topic;
        this.retries = new RetryState(topic);
        this.buffer = topic.buffer;
        this.hazards = topic.arena.hazards();
        this.capacity = topic.layout.leases();
    }

    // The take word

    public void startGroup(int slot, long position) {
        for (GroupCounter counter : GroupCounter.values()) {
            counter.set(topic, slot, 0);
        }
        buffer.putLongRelease(topic.subscriptions.takeOffset(slot), take(position, NONE));
    }

    public long take(int slot) {
        return buffer.getLongVolatile(topic.subscriptions.takeOffset(slot));
    }

    private static long take(long position, int lease) {
        return position << TAKER_BITS | (lease + 1);
    }

    /** Returns the position in a take word, given any position near it. */
    public static long positionOf(long take, long near) {
        return near + ((take - (near << TAKER_BITS)) >> TAKER_BITS);
    }

    private static int takerOf(long take) {
        return ((int) take & ((1 << TAKER_BITS) - 1)) - 1;
    }

    /** Returns the next position that a group will take. */
    public long nextPosition(int slot) {
        long cursor = topic.ring.gates().cursor(slot);
        return positionOf(take(slot), cursor);
    }

    /** Moves the take word past its position, for a lease or for {@link #NONE}. Returns false if another did. */
    public boolean advance(long group, long take, long position, int lease) {
        int previous = takerOf(take);
        if (previous != NONE && previous < capacity) {
            long control = control(previous);
            if (Control.state(control) == TAKING && isFor(previous, group, position - 1)) {
                buffer.compareAndSetLong(offset(previous), control, promoted(control));
            }
        }
        int slot = SubscriptionTable.slotOfGroup(group);
        return buffer.compareAndSetLong(topic.subscriptions.takeOffset(slot), take, take(position + 1, lease));
    }

    /** Returns whether the take word names this lease as the taker of its position. */
    private boolean isNamedByTake(int lease) {
        long group = group(lease);
        return topic.subscriptions.groupExists(group)
                && take(SubscriptionTable.slotOfGroup(group)) == take(position(lease) + 1, lease);
    }

    /** The version stays, so that the winner and those who help it store the same word. */
    private static long promoted(long taking) {
        return taking - TAKING + HELD;
    }

    // The owner's steps

    /** Takes a free lease as {@code IDLE}, or returns {@link #NONE}. */
    public int acquire(int client) {
        for (int lease = 0; lease < capacity; lease++) {
            long control = control(lease);
            if (Control.state(control) == FREE) {
                Ring.raise(buffer, TopicLayout.LEASES_USED, lease + 1L);
                hazards.enable(TopicLayout.hazardSlotOfLease(lease));
                if (change(lease, control, client, IDLE)) {
                    return lease;
                }
            }
        }
        return NONE;
    }

    /** Says why {@link #acquire} failed. */
    public RuntimeException noneFree() {
        return topic.failure(
                Reason.LIMIT_REACHED,
                "has all its " + capacity + " leases taken, many by unfinished jobs of other groups."
                        + " Get those done, discard them, or delete those groups.");
    }

    /** Takes the entry whose cell has been copied to an idle lease. Returns false if another worker was faster. */
    public boolean tryTake(int lease, long group, long take, long position, int page) {
        long idle = control(lease);
        long taking = Control.next(idle, Control.owner(idle), TAKING);
        if (page != Hazards.NO_PAGE) {
            // If the CAS below succeeds, the group's gate has kept head from this position until after this store.
            hazards.protect(TopicLayout.hazardSlotOfLease(lease), page, Control.version(taking));
        }
        buffer.putLong(offset(lease) + GROUP, group);
        buffer.putLong(offset(lease) + POSITION, position);
        buffer.putLong(offset(lease) + PROGRESS, 0);
        retries.reset(lease);
        buffer.putLongRelease(offset(lease), taking);
        if (advance(group, take, position, lease)) {
            buffer.putLongRelease(offset(lease), promoted(taking));
            return true;
        }
        finish(lease);
        return false;
    }

    /** Makes a lease idle again. The state goes first: a job that could be delivered again must stay protected. */
    public void finish(int lease) {
        long control = control(lease);
        // [lease] store, then the load in tryTake: the next job's fields are never seen under this job's control word.
        buffer.putLongVolatile(offset(lease), Control.next(control, Control.owner(control), IDLE));
        hazards.clear(TopicLayout.hazardSlotOfLease(lease));
    }

    /**
     * Takes over an orphan. It succeeds only if the lease has not changed since its control word was read, so what was
     * read of it in between is true of the job that is taken.
     */
    public boolean adopt(int lease, long orphan, int client) {
        return change(lease, orphan, client, HELD);
    }

    /** Records which message of the entry is next, and how often it has been delivered. */
    public void setProgress(int lease, int index, int deliveries) {
        buffer.putLongRelease(offset(lease) + PROGRESS, (long) index << Integer.SIZE | deliveries);
    }

    /** Returns {@link #index} and {@link #deliveries} as one word. */
    public long progress(int lease) {
        return buffer.getLong(offset(lease) + PROGRESS);
    }

    public int index(int lease) {
        return (int) (progress(lease) >>> Integer.SIZE);
    }

    public int deliveries(int lease) {
        return (int) progress(lease);
    }

    // Giving up, for an owner or its cleaners

    /** Gives up all of a client's leases. Safe to repeat, and at once. */
    void releaseAll(int client) {
        for (int lease = 0; lease < used(); lease++) {
            release(lease, client);
        }
    }

    /** Leaves a lease's job to other workers, or frees the lease if it has none. Then call {@link #announceOrphans}. */
    public void release(int lease, int client) {
        for (long control = control(lease); Control.owner(control) == client; control = control(lease)) {
            if (hasJob(lease, control)) {
                change(lease, control, Control.NOBODY, ORPHAN);
            } else {
                // Had the take word named it and moved on, the promotion would make this fail.
                discard(lease, control);
            }
        }
    }

    public void discardOrphansOfDeletedGroups() {
        for (int lease = 0; lease < used(); lease++) {
            long control = control(lease);
            if (Control.state(control) == ORPHAN && !topic.subscriptions.groupExists(group(lease))) {
                discard(lease, control);
            }
        }
    }

    /** A cleaner may sleep here until the lease has a new job. That job's hazard has another version, and is safe. */
    private void discard(int lease, long control) {
        int slot = TopicLayout.hazardSlotOfLease(lease);
        long hazard = hazards.word(slot);
        if (control(lease) == control) {
            hazards.clearIfStill(slot, hazard);
            change(lease, control, Control.NOBODY, FREE);
        }
    }

    /** Makes workers look for orphans, sleeping ones too. */
    public void announceOrphans() {
        buffer.getAndAddLong(TopicLayout.ORPHANS, 1);
        topic.signals.wakeSleepers(topic);
    }

    public long orphanAnnouncements() {
        return buffer.getLongVolatile(TopicLayout.ORPHANS);
    }

    // Looking

    /** Counts the group's jobs. It misses none that was taken before the call and is unfinished after it. */
    public int countJobs(long group) {
        int jobs = 0;
        for (int lease = 0; lease < used(); lease++) {
            // If a TAKING lease is no longer named, it may have been promoted meanwhile: look again.
            if ((hasJob(lease, control(lease)) || Control.state(control(lease)) >= HELD) && group(lease) == group) {
                jobs++;
            }
        }
        return jobs;
    }

    /** Returns whether a lease in this state has a job that has failed, and is waiting for a retry or in one. */
    public boolean isFailing(int lease, long control) {
        int state = Control.state(control);
        return (state == ORPHAN && deliveries(lease) > 0) || (state == HELD && deliveries(lease) > 1);
    }

    /**
     * Returns whether so many of a group's jobs wait for a worker that it must take no more. Half of the leases are
     * there for waiting jobs, and a group may fill half of what the other groups have left of those. So there is room
     * for one that fails later, without a fixed share that most would never use.
     */
    public boolean isAtLimit(long group) {
        int own = 0;
        int others = 0;
        for (int lease = 0; lease < used(); lease++) {
            if (Control.state(control(lease)) == ORPHAN) {
                if (group(lease) == group) {
                    own++;
                } else {
                    others++;
                }
            }
        }
        return own >= Math.max(MIN_WAITING_LIMIT, (capacity / 2 - others) / 2);
    }

    /** Returns whether any of the group's workers has a lease, with a job or without. */
    public boolean hasWorkerWithLease(long group) {
        for (int lease = 0; lease < used(); lease++) {
            int owner = Control.owner(control(lease));
            if (owner >= 1
                    && owner <= topic.layout.clients()
                    && topic.clients.isMember(owner, SubscriptionTable.slotOfGroup(group))) {
                return true;
            }
        }
        return false;
    }

    /** Returns the page in which the record of a lease's job begins, or {@link Hazards#NO_PAGE}. */
    public int page(int lease) {
        return Hazards.page(hazards.word(TopicLayout.hazardSlotOfLease(lease)));
    }

    private boolean hasJob(int lease, long control) {
        int state = Control.state(control);
        return state == HELD || state == ORPHAN || (state == TAKING && isNamedByTake(lease));
    }

    private boolean isFor(int lease, long group, long position) {
        return group(lease) == group && position(lease) == position;
    }

    /** Returns a bound on the leases that have ever been taken. */
    public int used() {
        return (int) Math.max(0, Math.min(capacity, buffer.getLongVolatile(TopicLayout.LEASES_USED)));
    }

    public long control(int lease) {
        return buffer.getLongVolatile(offset(lease));
    }

    public long group(int lease) {
        return buffer.getLongVolatile(offset(lease) + GROUP);
    }

    public long position(int lease) {
        return buffer.getLongVolatile(offset(lease) + POSITION);
    }

    public int cell(int lease) {
        return offset(lease) + CELL;
    }

    private boolean change(int lease, long control, int owner, int state) {
        return buffer.compareAndSetLong(offset(lease), control, Control.next(control, owner, state));
    }

    private int offset(int lease) {
        return topic.layout.leaseOffset(lease);
    }
}
