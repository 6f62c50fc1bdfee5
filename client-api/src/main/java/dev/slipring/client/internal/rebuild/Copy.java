package dev.slipring.client.internal.rebuild;

import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.rebuild.StoredTopic.Cursor;
import dev.slipring.client.internal.rebuild.StoredTopic.Entry;
import dev.slipring.client.internal.rebuild.StoredTopic.Job;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.RingLayout;
import java.util.List;
import org.agrona.concurrent.AtomicBuffer;

/**
 * Carries out a {@link Plan} in an empty topic that nobody else can see. Names and jobs are made by the tables' own
 * protocols, as if by a subscriber that then left.
 */
final class Copy {
    private record Range(int from, int to) {}

    // The words that format 2 added and that outlast their clients. None may name a slot, a lease, a client or a page.
    private static final List<Range> HEADER_WORDS =
            List.of(new Range(2312, 2320), new Range(2432, 2688), new Range(3072, 4096));
    private static final List<Range> SLOT_WORDS = List.of(new Range(32, 128), new Range(216, 256));
    private static final List<Range> LEASE_WORDS = List.of(new Range(32, 64));

    private final Plan plan;
    private final StoredTopic source;
    private final SharedTopic target;
    private final AtomicBuffer buffer;
    private final int client;

    private Copy(Plan plan, SharedTopic target) {
        this.plan = plan;
        this.source = plan.source;
        this.target = target;
        this.buffer = target.buffer;
        this.client = target.layout.firstSubscriber();
    }

    static void fill(SharedTopic target, Plan plan) {
        Copy copy = new Copy(plan, target);
        copy.entries();
        plan.names.forEach(copy::name);
        plan.lastValues.copyTo(target);
        copy.header();
    }

    private void entries() {
        target.ring.startAt(plan.head);
        Records records = new Records(source, target.layout);
        plan.layOut(records, (position, entry, reference) -> write(target.ring.cellOffset(position), entry, reference));
        for (long position = plan.head; position < plan.tail; position++) {
            if (source.entryAt(position) == null) {
                target.ring.appendHole();
            } else {
                target.ring.appendEntry();
            }
        }
        records.writePageTable(target.arena);
    }

    private void write(int cell, Entry entry, int reference) {
        buffer.putLong(cell + Cell.HEADER_OFFSET, entry.header());
        int payload = cell + Cell.BODY_OFFSET;
        if (reference != StoredTopic.NOT_IN_ARENA) {
            buffer.putLong(payload, reference);
            payload = target.arena.offsetOf(reference, entry.length());
        }
        buffer.putBytes(payload, source.buffer, entry.offset(), entry.length());
    }

    private void name(Cursor cursor) {
        SubscriptionTable table = target.subscriptions;
        int slot = table.take(client, SubscriptionTable.CREATING);
        target.ring.gates().advance(slot, cursor.position());
        table.setProgress(slot, cursor.position(), cursor.acknowledged());
        table.name(slot, client, cursor.name(), cursor.state());
        table.release(client);
        for (Job job : cursor.jobs()) {
            job(slot, job);
        }
        target.leases.startGroup(slot, cursor.position());
        added(SLOT_WORDS, source.slotOffset(cursor.slot()), target.ring.gates().offset(slot));
        table.setRecorders(slot, source instanceof FormatTwo two && two.isRecorders(cursor.slot()));
    }

    private void job(int slot, Job job) {
        LeaseTable leases = target.leases;
        int lease = leases.acquire(client);
        int reference = plan.referenceOf(job);
        write(leases.cell(lease), source.entryOf(job), reference);
        int page = reference == StoredTopic.NOT_IN_ARENA ? Hazards.NO_PAGE : reference / target.arena.pageBytes();
        leases.startGroup(slot, job.position());
        leases.tryTake(lease, target.subscriptions.groupId(slot), leases.take(slot), job.position(), page);
        leases.setProgress(lease, job.index(), job.deliveries());
        leases.release(lease, client);
        added(LEASE_WORDS, source.leaseOffset(job.lease()), target.layout.leaseOffset(lease));
    }

    /** The counters go on, so that serials are never reused and metrics never fall. */
    private void header() {
        buffer.putLong(TopicLayout.ATTACHES, source.word(TopicLayout.ATTACHES));
        buffer.putLong(TopicLayout.RECOVERIES, source.word(TopicLayout.RECOVERIES));
        buffer.putLong(target.layout.ring().cursorsOffset() + RingLayout.REVOCATIONS, source.revocations());
        added(HEADER_WORDS, 0, 0);
    }

    private void added(List<Range> words, int from, int to) {
        if (source instanceof FormatTwo) {
            for (Range range : words) {
                buffer.putBytes(to + range.from, source.buffer, from + range.from, range.to - range.from);
            }
        }
    }
}
