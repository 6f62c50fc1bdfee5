package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.GroupCounter;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.Reclaimer;
import dev.slipring.ring.internal.Ring;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One worker of a group. It copies a cell into its lease, takes the position by CAS, and then lets the ring move on, so
 * a long job holds only its own record. {@link LeaseTable} has the protocol, and {@link Retries} decides when a failed
 * job runs again.
 */
public final class Worker extends Reader {
    /** What became of an operator's wish to discard a job. */
    public enum Discard {
        DONE,
        RUNNING,
        NO_SUCH_JOB
    }

    private final LeaseTable leases;
    private final Retries retries;
    private final Mapping mapping;
    private final int slot;
    private final long group;
    private final int maxDeliveries;
    private final int dropAfter;
    private final @Nullable MessageHandler deadLetterHandler;

    private int lease = LeaseTable.NONE;

    /** Whether the lease has a job, which {@link #message} is on. */
    private boolean working;

    /** What {@link #position} last said, and says once the topic is unmapped. */
    private long lastPosition;

    public Worker(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        Joiner joiner = new Joiner(topic);
        this.leases = topic.leases;
        this.slot = joiner.join(id, spec).slot();
        this.group = topic.subscriptions.groupId(slot);
        this.retries = new Retries(topic, group, spec);
        this.dropAfter = spec.dropAfter;
        this.maxDeliveries = spec.maxDeliveries;
        this.deadLetterHandler = spec.deadLetterHandler;
        this.mapping = Mapping.of(topic.buffer);
        this.lastPosition = joiner.checkedCursor(leases.nextPosition(slot));
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        int count = 0;
        try {
            // Bounded like the other kinds, so that a poll returns however fast jobs come.
            for (int entries = 0; count < limit && entries < ring.cells() && isOpen(); entries += working ? 0 : 1) {
                if (!working && !findJob()) {
                    break;
                }
                boolean handled = deliver(handler);
                retries.endTurn();
                if (handled) {
                    count++;
                } else if (isOverdue()) {
                    break;
                }
            }
        } finally {
            retries.endTurn();
        }
        return count;
    }

    /** Returns false if the message went to the dead letters or was dropped instead. */
    private boolean deliver(MessageHandler handler) {
        int earlier = leases.deliveries(lease);
        int count = earlier < 0 || earlier == Integer.MAX_VALUE ? Integer.MAX_VALUE : earlier + 1;
        if (count > 1) {
            retries.begin(lease, count);
        }
        // Counted before the handler runs, so that a message that kills its workers is counted too.
        leases.setProgress(lease, message.batchIndex(), count);
        message.setDeliveryCount(count);
        boolean handled = true;
        try {
            if (count == 1) {
                handler.onMessage(message);
            } else {
                handled = redeliver(handler, count);
            }
        } catch (Throwable e) {
            // Another worker may do better, and this one may never poll again.
            retries.failed(lease, count);
            giveUpLease();
            throw e;
        }
        passMessage();
        return handled;
    }

    private boolean redeliver(MessageHandler handler, int count) {
        if (count > dropAfter) {
            LoggerFactory.getLogger(Worker.class)
                    .error(
                            "topic '{}': group '{}' drops the message at position {} after {} failed deliveries",
                            topic.name,
                            topic.subscriptions.row(slot).name(),
                            message.position(),
                            count - 1);
            GroupCounter.DROPS.increment(topic, slot);
            return false;
        }
        if (count > maxDeliveries && deadLetterHandler != null) {
            deadLetterHandler.onMessage(message);
            GroupCounter.DEAD_LETTERS.increment(topic, slot);
            return false;
        }
        GroupCounter.RETRIES.increment(topic, slot);
        handler.onMessage(message);
        return true;
    }

    /** Moves on from the present message, for good. */
    private void passMessage() {
        if (message.advance()) {
            leases.setProgress(lease, message.batchIndex(), 0);
        } else {
            finish();
        }
    }

    /** Leaves the lease's job, if it has one, to the group. */
    private void giveUpLease() {
        working = false;
        leases.release(lease, id);
        lease = LeaseTable.NONE;
        leases.announceOrphans();
    }

    private void finish() {
        working = false;
        leases.finish(lease);
        // Only then can this job have been what kept the run from reuse.
        if (message.page() != Hazards.NO_PAGE && ring.head() > message.position()) {
            Reclaimer.reclaim(topic.arena, message.page());
        }
    }

    /** Takes a retry that is due or a new job, or returns false if there is neither. Lock-free. */
    private boolean findJob() {
        while (retries.needsSearch()) {
            int due = retries.findDue();
            if (due == LeaseTable.NONE) {
                break;
            }
            if (retries.yieldsToNewJob(due) && takeNext()) {
                return true;
            }
            if (retries.tryAdopt(due, id)) {
                resume(due);
                return true;
            }
        }
        return takeNext();
    }

    /** Goes to where the job of a lease that was just adopted had stopped. */
    private void resume(int adopted) {
        if (lease != LeaseTable.NONE) {
            leases.release(lease, id);
        }
        lease = adopted;
        message.load(leases.position(lease), leases.cell(lease));
        message.advanceTo(leases.index(lease));
        working = true;
    }

    /** Gives up one failing message, due or not, and leaves the rest of its batch. For a worker that never polls. */
    public Discard discard(long position, int batchIndex) {
        enter();
        try {
            for (int other = 0; other < leases.used(); other++) {
                long control = leases.control(other);
                if (Control.state(control) >= LeaseTable.HELD
                        && leases.group(other) == group
                        && leases.position(other) == position
                        && leases.index(other) == batchIndex) {
                    return discardJobOf(other, control);
                }
            }
            return Discard.NO_SUCH_JOB;
        } finally {
            exit();
        }
    }

    private Discard discardJobOf(int other, long control) {
        if (!leases.isFailing(other, control)) {
            // A job that has only just been adopted still has the count of the delivery before.
            return Control.state(control) == LeaseTable.HELD ? Discard.RUNNING : Discard.NO_SUCH_JOB;
        }
        if (Control.state(control) != LeaseTable.ORPHAN || !leases.adopt(other, control, id)) {
            return Discard.RUNNING;
        }
        resume(other);
        GroupCounter.DROPS.increment(topic, slot);
        passMessage();
        giveUpLease();
        return Discard.DONE;
    }

    /** Takes the group's next entry, or returns false if there is none or it may take no more. Lock-free. */
    private boolean takeNext() {
        if (lease == LeaseTable.NONE && !retries.isAtLimit()) {
            lease = leases.acquire(id);
            if (lease == LeaseTable.NONE && !retries.waitForLease()) {
                throw leases.noneFree();
            }
        }
        while (true) {
            long cursor = ring.gates().cursor(slot);
            long take = leases.take(slot);
            long position = LeaseTable.positionOf(take, cursor);
            if (position > cursor) {
                // For a worker that took an entry, or a hole, and has not moved the gate yet.
                ring.gates().advanceShared(slot, position);
            }
            int state = mayTake(position) ? peekTaken(take, position) : Ring.EMPTY;
            if (state == Ring.EMPTY) {
                return false;
            }
            if (state == Ring.HOLE) {
                leases.advance(group, take, position, LeaseTable.NONE);
            } else if (state == Ring.ENTRY && tryTake(take, position)) {
                ring.gates().advanceShared(slot, position + 1);
                message.load(position, leases.cell(lease));
                working = true;
                return true;
            }
        }
    }

    private boolean mayTake(long position) {
        return position < end && !retries.isAtLimit();
    }

    private int peekTaken(long take, long position) {
        int state = ring.poll(position);
        if (state == Ring.OVERRUN && leases.take(slot) == take) {
            throw topic.damaged("position " + position + " was overwritten before a group had taken it");
        }
        return state;
    }

    private boolean tryTake(long take, long position) {
        int cell = leases.cell(lease);
        ring.copyCell(position, cell);
        // The copy is whole if the group has not moved on, since its gate holds head until then.
        VarHandle.acquireFence();
        return leases.take(slot) == take && leases.tryTake(lease, group, take, position, message.pageOf(cell));
    }

    @Override
    public boolean hasWork() {
        long position = leases.nextPosition(slot);
        return working
                || retries.needsSearch()
                || position > ring.gates().cursor(slot)
                || (mayTake(position) && ring.peek(position) != Ring.EMPTY);
    }

    @Override
    public long nanosUntilWork() {
        return retries.nanosUntilSearch();
    }

    @Override
    protected boolean isFinished() {
        return readPosition() >= end;
    }

    @Override
    public long position() {
        if (mapping.pin()) {
            try {
                lastPosition = readPosition();
            } finally {
                mapping.unpin();
            }
        }
        return lastPosition;
    }

    private long readPosition() {
        if (working) {
            return message.position();
        }
        long next = leases.nextPosition(slot);
        // The end is not reached while a job below it waits for a retry.
        return next < end ? next : retries.lowestWaiting(next);
    }
}
