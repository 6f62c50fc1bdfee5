package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.client.internal.tables.SubscriptionTable.Row;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.ring.internal.Gates;
import dev.slipring.ring.internal.Ring;
import java.lang.invoke.VarHandle;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Checker}'s rules for subscription slots and leases. A control word's version grows with each change, so
 * what was read between two equal readings of it belongs together.
 */
final class SubscriptionCheck {
    private final SharedTopic topic;
    private final Findings findings;
    private final Ring ring;
    private final Gates gates;
    private final LeaseTable leases;
    private final Map<String, Row> named = new HashMap<>();

    SubscriptionCheck(SharedTopic topic, Findings findings) {
        this.topic = topic;
        this.findings = findings;
        this.ring = topic.ring;
        this.gates = ring.gates();
        this.leases = topic.leases;
    }

    void run() {
        for (int next = 0; next < gates.capacity(); next++) {
            int slot = next;
            findings.run(() -> checkSlot(topic.subscriptions.row(slot)));
        }
        for (int next = 0; next < topic.layout.leases(); next++) {
            int lease = next;
            findings.run(() -> checkLease(lease));
        }
    }

    private void checkSlot(Row row) {
        String subject = "subscription slot " + row.slot();
        boolean ownerFits = switch (row.state()) {
            case SubscriptionTable.FREE, SubscriptionTable.GROUP -> row.owner() == Control.NOBODY;
            case SubscriptionTable.DURABLE -> row.owner() == Control.NOBODY || findings.isSubscriber(row.owner());
            case SubscriptionTable.LOSSLESS, SubscriptionTable.CREATING, SubscriptionTable.NAMING ->
                findings.isSubscriber(row.owner());
            default -> false;
        };
        if (!checkControl(subject, row.control(), ownerFits, () -> gates.control(row.slot()))) {
            return;
        }
        if (row.state() != SubscriptionTable.FREE && row.slot() >= gates.used()) {
            findings.problem(subject + " is in use beyond the slots that publishers look at");
        }
        // A lossless subscriber shows its kind once it has joined.
        if (row.isNamed() || (row.state() == SubscriptionTable.LOSSLESS && topic.clients.kind(row.owner()) != null)) {
            String fault = cursorFault(row);
            if (fault != null && isCurrent(row)) {
                findings.problem(subject + " " + fault);
            }
        }
        Row namesake = row.isNamed() ? named.put(row.name(), row) : null;
        if (namesake != null && isCurrent(namesake)) {
            findings.problem(subject + " has the same name as slot " + namesake.slot() + ", '" + row.name() + "'");
        }
    }

    private boolean isCurrent(Row row) {
        return gates.control(row.slot()) == row.control();
    }

    /** Returns whether a control word is possible and not a dead client's. */
    private boolean checkControl(String subject, long control, boolean ownerFits, LongSupplier current) {
        int owner = Control.owner(control);
        if (!ownerFits) {
            findings.leakedSlot(subject + " has the impossible control word 0x" + Long.toHexString(control));
            return false;
        }
        if (owner != Control.NOBODY && findings.isLeakedBy(owner, () -> Control.owner(current.getAsLong()) == owner)) {
            findings.leakedSlot(subject + " is held by dead client " + owner);
            return false;
        }
        return true;
    }

    private @Nullable String cursorFault(Row row) {
        long head = ring.head();
        long cursor = gates.cursor(row.slot());
        long next = row.state() == SubscriptionTable.GROUP ? leases.nextPosition(row.slot()) : cursor;
        // Not write: a stopped disputer can make that fall behind an entry that was delivered.
        long tail = ring.tail();
        if (cursor < head || cursor > tail) {
            return "has its cursor at " + cursor + ", not between head " + head + " and tail " + tail;
        }
        if (next < cursor || next > tail) {
            return "takes position " + next + " next, not between its cursor " + cursor + " and tail " + tail;
        }
        int index = row.state() == SubscriptionTable.DURABLE ? topic.subscriptions.progress(row.slot(), cursor) : 0;
        if (index > 0 && index >= messagesIn(ring.cellOffset(cursor)) && ring.stillKept(cursor)) {
            return "is at message " + index + " of position " + cursor + ", which has fewer";
        }
        return null;
    }

    private int messagesIn(int cell) {
        long header = Entries.headerIn(topic.memory, cell);
        return Entries.isBatch(header) ? Entries.tag(header) : 1;
    }

    private void checkLease(int lease) {
        String subject = "lease " + lease;
        long control = leases.control(lease);
        int state = Control.state(control);
        boolean ownerFits = switch (state) {
            case LeaseTable.FREE, LeaseTable.ORPHAN -> Control.owner(control) == Control.NOBODY;
            case LeaseTable.IDLE, LeaseTable.TAKING, LeaseTable.HELD -> findings.isSubscriber(Control.owner(control));
            default -> false;
        };
        if (!checkControl(subject, control, ownerFits, () -> leases.control(lease))) {
            return;
        }
        if (state != LeaseTable.FREE && lease >= leases.used()) {
            findings.leakedSlot(subject + " is in use beyond the leases that workers look at");
        } else if (state == LeaseTable.HELD || state == LeaseTable.ORPHAN) {
            checkJob(lease, control);
        }
    }

    private void checkJob(int lease, long control) {
        long group = leases.group(lease);
        String fault = topic.subscriptions.groupExists(group) ? jobFault(lease, group) : null;
        VarHandle.acquireFence();
        if (!topic.subscriptions.groupExists(group)) {
            // The group may have been deleted since the sweep.
            leases.discardOrphansOfDeletedGroups();
            if (leases.control(lease) == control) {
                findings.leakedSlot("lease " + lease + " has a job of a group that does not exist");
            }
        } else if (fault != null && leases.control(lease) == control) {
            findings.problem("the job of lease " + lease + " " + fault);
        }
    }

    private @Nullable String jobFault(int lease, long group) {
        long position = leases.position(lease);
        if (position < 0 || position >= leases.nextPosition(SubscriptionTable.slotOfGroup(group))) {
            return "is at position " + position + ", which its group has not taken";
        }
        int cell = leases.cell(lease);
        long header = Entries.headerIn(topic.memory, cell);
        long reference = Entries.referenceIn(topic.memory, cell);
        String fault = new EntryCheck(topic).faultOf(position, cell, header, reference);
        if (fault != null) {
            return fault;
        }
        int index = leases.index(lease);
        if (index < 0 || index >= messagesIn(cell)) {
            return "is at message " + index + ", which its entry does not have";
        }
        Hazards hazards = topic.arena.hazards();
        int page = Hazards.page(hazards.word(TopicLayout.hazardSlotOfLease(lease)));
        boolean protectedRecord = page == reference / topic.arena.pageBytes() && hazards.names(page);
        return topic.layout.isInline(Entries.length(header)) || protectedRecord ? null : "is not under its hazard slot";
    }
}
