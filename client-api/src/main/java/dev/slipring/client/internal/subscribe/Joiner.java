package dev.slipring.client.internal.subscribe;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.internal.subscribe.SubscriptionSpec.Start;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.client.internal.tables.SubscriptionTable.Row;
import dev.slipring.ring.internal.Ring;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;

/** Finds where a subscriber starts, and joins, creates and deletes the subscriptions that publishers wait for. */
public final class Joiner {
    private static final long MAX_RIVAL_PAUSE_NANOS = 200_000;

    /** A subscription slot, and whether this subscriber made it. */
    record Joined(int slot, boolean created) {}

    private final SharedTopic topic;
    private final SubscriptionTable table;
    private final Ring ring;

    public Joiner(SharedTopic topic) {
        this.topic = topic;
        this.table = topic.subscriptions;
        this.ring = topic.ring;
    }

    /** Returns the position that the options ask for, which is not above write. */
    long start(SubscriptionSpec spec) {
        if (spec.start == Start.EARLIEST || spec.start == Start.LAST) {
            long earliest = ring.earliest();
            if (earliest < ring.head() && earliest == ring.earliest()) {
                throw topic.damaged("head is beyond the goal that was announced for it");
            }
            return checkedCursor(earliest);
        }
        long end = ring.settleAll();
        if (spec.start == Start.LATEST) {
            return end;
        }
        if (spec.startValue > end || spec.startValue < ring.earliest()) {
            throw notKept(spec.startValue);
        }
        return spec.startValue;
    }

    /** Returns a cursor that was read from the mapping before this call, if it can be true. */
    long checkedCursor(long position) {
        if (position < 0 || position > ring.tail()) {
            throw topic.damaged("a cursor is at " + position + ", beyond its tail");
        }
        return position;
    }

    Joined join(int client, SubscriptionSpec spec) {
        if (spec.kind == Kind.LOSSLESS) {
            return new Joined(open(client, SubscriptionTable.LOSSLESS, spec), true);
        }
        int state = spec.kind == Kind.DURABLE ? SubscriptionTable.DURABLE : SubscriptionTable.GROUP;
        while (true) {
            Row row = table.find(spec.name);
            if (row != null) {
                if (enter(client, row, state)) {
                    return new Joined(row.slot(), false);
                }
                continue;
            }
            int slot = open(client, SubscriptionTable.CREATING, spec);
            topic.leases.startGroup(slot, ring.gates().cursor(slot));
            if (table.name(slot, client, spec.name, state)) {
                return new Joined(slot, true);
            }
            topic.clients.setSubscription(client, ClientTable.NO_SUBSCRIPTION);
            table.release(client);
            // Two rivals can overrule each other. A random pause lets one through.
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(MAX_RIVAL_PAUSE_NANOS));
        }
    }

    private int open(int client, int state, SubscriptionSpec spec) {
        long wanted = start(spec);
        int slot = table.take(client, state);
        topic.clients.setSubscription(client, slot);
        if (ring.join(slot, wanted) != wanted && spec.start == Start.POSITION) {
            throw notKept(wanted);
        }
        return slot;
    }

    /** Becomes the holder of a durable subscription or a worker of a group. Returns false if the slot has changed. */
    private boolean enter(int client, Row row, int state) {
        if (row.state() != state) {
            throw topic.failure(
                    Reason.ALREADY_EXISTS,
                    "already has a " + describe(row) + ". Use another name, or delete that one.");
        }
        if (row.owner() != Control.NOBODY) {
            refuseIfHeld(row);
            return false;
        }
        // [member] store, full fence, load. A delete either sees us, or finds the control word changed, or changes it.
        topic.clients.setSubscription(client, row.slot());
        if (table.change(
                row.slot(), row.control(), state == SubscriptionTable.DURABLE ? client : Control.NOBODY, state)) {
            return true;
        }
        topic.clients.setSubscription(client, ClientTable.NO_SUBSCRIPTION);
        return false;
    }

    /** Cleans up after the holder if it is dead, and fails if it still has the subscription then. */
    private void refuseIfHeld(Row row) {
        if (row.owner() < topic.layout.firstSubscriber() || row.owner() > topic.layout.clients()) {
            throw topic.damaged("its " + describe(row) + " is held by client " + row.owner());
        }
        topic.recovery.recover(row.owner());
        if (ring.gates().control(row.slot()) == row.control()) {
            throw inUse(row, row.owner());
        }
    }

    public void delete(String name) {
        while (true) {
            Row row = table.find(name);
            if (row == null) {
                throw topic.failure(Reason.NOT_FOUND, "has no durable subscription or group named '" + name + "'.");
            }
            // [member] pairs with enter.
            for (int client = topic.layout.firstSubscriber(); client <= topic.layout.clients(); client++) {
                if (isLiveMember(client, row.slot())) {
                    throw inUse(row, client);
                }
            }
            if (table.change(row.slot(), row.control(), Control.NOBODY, SubscriptionTable.FREE)) {
                topic.leases.discardOrphansOfDeletedGroups();
                return;
            }
        }
    }

    /** Looks twice, since the live client may be a stranger that has taken a dead member's seat. */
    private boolean isLiveMember(int client, int slot) {
        return topic.clients.isMember(client, slot)
                && !topic.recovery.recover(client)
                && topic.clients.isMember(client, slot);
    }

    private SlipringException inUse(Row row, int client) {
        return topic.failure(
                Reason.IN_USE,
                "has its " + describe(row) + " in use by " + topic.clients.describe(client)
                        + ". Stop that first, or use another name.");
    }

    private static String describe(Row row) {
        return (row.state() == SubscriptionTable.GROUP ? "group '" : "durable subscription '") + row.name() + "'";
    }

    private SlipringException notKept(long position) {
        long earliest = ring.earliest();
        return topic.failure(
                Reason.POSITION_NOT_KEPT,
                (position < earliest ? "no longer keeps" : "has not reached") + " position " + position
                        + ". Start at a position from " + earliest + " to " + ring.tail() + ", or at the earliest.");
    }
}
