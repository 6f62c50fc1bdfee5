package dev.slipring.client.internal.tables;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.support.Names;
import dev.slipring.ring.internal.Gates;
import java.lang.invoke.VarHandle;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The cursors that publishers wait for: the ring's gates, with what a durable subscription or a group adds.
 *
 * <pre>
 *   0 {@link Control}   8 cursor   16 batch progress (durable)   24 take (group)
 * 128 incarnation     136 length of the name   144 to 208 the name   208 incarnation + 1, if a recorder's
 *
 *       +--> LOSSLESS(owner)
 * FREE -+
 *       +--> CREATING(owner) &lt;--&gt; NAMING(owner) --> DURABLE(holder or nobody), GROUP
 * </pre>
 *
 * Every state goes back to {@code FREE} by one CAS, which also closes the gate.
 */
public final class SubscriptionTable {
    public static final int FREE = 0;
    public static final int LOSSLESS = 1;
    public static final int CREATING = 2;
    public static final int NAMING = 3;
    public static final int DURABLE = 4;
    public static final int GROUP = 5;

    private static final int PROGRESS = Gates.USER_OFFSET;
    private static final int TAKE = 24;
    private static final int INCARNATION = 128;
    private static final int NAME_LENGTH = 136;
    private static final int NAME = 144;
    private static final int RECORDER = 208;
    private static final int SLOT_BITS = 12;
    private static final int INDEX_BITS = 26;

    /** A slot as it was at one moment. The name is empty unless the state is {@code NAMING} or later. */
    public record Row(int slot, long control, String name) {
        public int state() {
            return Control.state(control);
        }

        public int owner() {
            return Control.owner(control);
        }

        public boolean isNamed() {
            return state() == DURABLE || state() == GROUP;
        }
    }

    private final SharedTopic topic;
    private final AtomicBuffer buffer;
    private final Gates gates;

    SubscriptionTable(SharedTopic topic) {
        this.topic = topic;
        this.buffer = topic.buffer;
        this.gates = topic.ring.gates();
    }

    /** Takes a free slot as {@code LOSSLESS} or {@code CREATING}. */
    public int take(int client, int state) {
        for (int slot = 0; slot < gates.capacity(); slot++) {
            long control = gates.control(slot);
            if (Control.state(control) == FREE && change(slot, control, client, state)) {
                buffer.putLongRelease(gates.offset(slot) + PROGRESS, 0);
                return slot;
            }
        }
        throw topic.failure(
                Reason.LIMIT_REACHED,
                "has reached its limit of " + gates.capacity() + " lossless, durable and group subscriptions."
                        + " Close or delete one, or create the topic with a larger --max-subscriptions.");
    }

    public Row row(int slot) {
        while (true) {
            long control = gates.control(slot);
            int state = Control.state(control);
            if (state != NAMING && state != DURABLE && state != GROUP) {
                return new Row(slot, control, "");
            }
            int length =
                    (int) Math.max(0, Math.min(Names.MAX_LENGTH, buffer.getLong(gates.offset(slot) + NAME_LENGTH)));
            String name = buffer.getStringWithoutLengthAscii(gates.offset(slot) + NAME, length);
            VarHandle.acquireFence();
            if (gates.control(slot) == control) {
                if (!Names.isValid(name)) {
                    throw topic.damaged("subscription slot " + slot + " has no valid name");
                }
                return new Row(slot, control, name);
            }
        }
    }

    /** Finds the durable subscription or group of a name. */
    @Nullable
    public Row find(String name) {
        for (int slot = 0; slot < gates.used(); slot++) {
            Row row = row(slot);
            if (row.isNamed() && row.name().equals(name)) {
                return row;
            }
        }
        return null;
    }

    /**
     * Gives a slot in {@code CREATING} its name and its lasting state, or returns false if a rival for the name got in
     * the way. Each rival shows its claim before it looks for others, and overrules those that it finds rather than
     * wait for them. So at most one succeeds, and one that pauses stops no rival. (Its gate is open already, so
     * publishers wait for it as for any paused lossless subscriber.)
     */
    public boolean name(int slot, int client, String name, int state) {
        long creating = gates.control(slot);
        int offset = gates.offset(slot);
        buffer.putLong(offset + INCARNATION, Control.version(creating));
        buffer.putLong(offset + NAME_LENGTH, name.length());
        buffer.putStringWithoutLengthAscii(offset + NAME, name);
        if (!change(slot, creating, client, NAMING)) {
            return false;
        }
        for (int other = 0; other < gates.used(); other++) {
            if (other != slot && !overrule(other, name)) {
                return false;
            }
        }
        return change(slot, Control.next(creating, client, NAMING), state == DURABLE ? client : Control.NOBODY, state);
    }

    private boolean overrule(int slot, String name) {
        while (true) {
            Row row = row(slot);
            if (!row.name().equals(name)) {
                return true;
            }
            if (row.isNamed()) {
                return false;
            }
            if (change(slot, row.control(), row.owner(), CREATING)) {
                return true;
            }
        }
    }

    public boolean change(int slot, long control, int owner, int state) {
        return gates.compareAndSetControl(slot, control, Control.next(control, owner, state));
    }

    /** Gives up what a client owns: a durable subscription stays, without a holder. Safe to repeat, and at once. */
    public void release(int client) {
        for (int slot = 0; slot < gates.used(); slot++) {
            long control = gates.control(slot);
            while (Control.owner(control) == client) {
                change(slot, control, Control.NOBODY, Control.state(control) == DURABLE ? DURABLE : FREE);
                control = gates.control(slot);
            }
        }
    }

    /** Returns a number that no other group, past or future, has. */
    public long groupId(int slot) {
        return buffer.getLongVolatile(gates.offset(slot) + INCARNATION) << SLOT_BITS | slot;
    }

    public static int slotOfGroup(long groupId) {
        return (int) groupId & ((1 << SLOT_BITS) - 1);
    }

    /** Returns whether a group that has existed still does. */
    public boolean groupExists(long groupId) {
        int slot = slotOfGroup(groupId);
        return slot < gates.capacity() && Control.state(gates.control(slot)) == GROUP && groupId(slot) == groupId;
    }

    /** Returns whether a recorder has marked this subscription, rather than an earlier one in the slot, as its own. */
    public boolean isRecorders(int slot) {
        int offset = gates.offset(slot);
        return buffer.getLongVolatile(offset + RECORDER) == buffer.getLongVolatile(offset + INCARNATION) + 1;
    }

    public void setRecorders(int slot, boolean recorders) {
        int offset = gates.offset(slot);
        buffer.putLongRelease(offset + RECORDER, recorders ? buffer.getLongVolatile(offset + INCARNATION) + 1 : 0);
    }

    public int takeOffset(int slot) {
        return gates.offset(slot) + TAKE;
    }

    /** Records how many messages of the batch at a position are acknowledged. */
    public void setProgress(int slot, long position, int messages) {
        buffer.putLongRelease(gates.offset(slot) + PROGRESS, messages == 0 ? 0 : position << INDEX_BITS | messages);
    }

    /** Returns that count, or 0 if it was recorded for another position. */
    public int progress(int slot, long position) {
        long word = buffer.getLongVolatile(gates.offset(slot) + PROGRESS) ^ position << INDEX_BITS;
        return word >>> INDEX_BITS == 0 ? (int) word : 0;
    }
}
