package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.internal.tables.ClientTable;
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
 * a long job holds only its own record. {@link LeaseTable} has the protocol.
 */
public final class Worker extends Reader {
    private final LeaseTable leases;
    private final int slot;
    private final long group;
    private final int maxDeliveries;
    private final @Nullable MessageHandler deadLetterHandler;

    private int lease = LeaseTable.NONE;

    /** Whether the lease has a job, which {@link #message} is on. */
    private boolean working;

    /** The count of announcements as of the last search that found no orphan. */
    private long orphansSeen = -1;

    public Worker(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        Joiner joiner = new Joiner(topic);
        this.leases = topic.leases;
        this.slot = joiner.join(id, spec).slot();
        this.group = topic.subscriptions.groupId(slot);
        this.maxDeliveries = spec.maxDeliveries;
        this.deadLetterHandler = spec.deadLetterHandler;
        joiner.checkedCursor(leases.nextPosition(slot));
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        int count = 0;
        // Bounded like the other kinds, so that a poll returns however fast jobs come.
        for (int entries = 0; count < limit && entries < ring.cells() && isOpen(); entries += working ? 0 : 1) {
            if (!working && !adoptOrphan() && !takeNext()) {
                break;
            }
            count += deliver(handler) ? 1 : 0;
        }
        return count;
    }

    /** Returns false if the message went to the dead letters instead. */
    private boolean deliver(MessageHandler handler) {
        int earlier = leases.deliveries(lease);
        int count = earlier < 0 || earlier == Integer.MAX_VALUE ? Integer.MAX_VALUE : earlier + 1;
        // Counted before the handler runs, so that a message that kills its workers is counted too.
        leases.setProgress(lease, message.batchIndex(), count);
        message.setDeliveryCount(count);
        try {
            if (count <= maxDeliveries) {
                handler.onMessage(message);
            } else {
                deadLetter(count);
            }
        } catch (Throwable e) {
            // Another worker may do better, and this one may never poll again.
            working = false;
            leases.release(lease, id);
            lease = LeaseTable.NONE;
            leases.announceOrphans();
            throw e;
        }
        if (message.advance()) {
            leases.setProgress(lease, message.batchIndex(), 0);
        } else {
            finish();
        }
        return count <= maxDeliveries;
    }

    private void deadLetter(int count) {
        if (deadLetterHandler != null && count <= 2L * maxDeliveries) {
            deadLetterHandler.onMessage(message);
        } else {
            LoggerFactory.getLogger(Worker.class)
                    .error(
                            "topic '{}': group '{}' drops the message at position {} after {} failed deliveries",
                            topic.name,
                            topic.subscriptions.row(slot).name(),
                            message.position(),
                            count - 1);
        }
    }

    private void finish() {
        working = false;
        leases.finish(lease);
        // Only then can this job have been what kept the run from reuse.
        if (message.page() != Hazards.NO_PAGE && ring.head() > message.position()) {
            Reclaimer.reclaim(topic.arena, message.page());
        }
    }

    private boolean adoptOrphan() {
        long announcements = leases.orphanAnnouncements();
        if (announcements == orphansSeen) {
            return false;
        }
        int orphan = leases.adopt(id, group, end);
        if (orphan == LeaseTable.NONE) {
            orphansSeen = announcements;
            return false;
        }
        if (lease != LeaseTable.NONE) {
            leases.release(lease, id);
        }
        lease = orphan;
        message.load(leases.position(lease), leases.cell(lease));
        message.advanceTo(leases.index(lease));
        working = true;
        return true;
    }

    /** Takes the group's next entry, or returns false if there is none. Lock-free. */
    private boolean takeNext() {
        if (lease == LeaseTable.NONE) {
            lease = leases.acquire(id);
        }
        while (true) {
            long cursor = ring.gates().cursor(slot);
            long take = leases.take(slot);
            long position = LeaseTable.positionOf(take, cursor);
            if (position > cursor) {
                // For a worker that took an entry, or a hole, and has not moved the gate yet.
                ring.gates().advanceShared(slot, position);
            }
            int state = position < end ? peekTaken(take, position) : Ring.EMPTY;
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

    private int peekTaken(long take, long position) {
        int state = ring.settle(position);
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
                || leases.orphanAnnouncements() != orphansSeen
                || position > ring.gates().cursor(slot)
                || (position < end && ring.peek(position) != Ring.EMPTY);
    }

    @Override
    protected boolean isFinished() {
        return position() >= end;
    }

    @Override
    public long position() {
        return working ? message.position() : leases.nextPosition(slot);
    }
}
