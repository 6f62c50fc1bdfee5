package dev.slipring.client.internal.rebuild;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.support.Names;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.reclaim.internal.ArenaLayout;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads what a topic's file holds, in either format, without cleaning up after the dead: a rebuild that is refused must
 * leave the file as it was. The formats differ in their rings and in where the tables lie, not in the fields below.
 */
abstract class StoredTopic {
    static final int NOT_IN_ARENA = -1;

    // A subscription slot
    private static final int CURSOR = 8;
    private static final int BATCH_PROGRESS = 16;
    private static final int TAKE = 24;
    private static final int INCARNATION = 128;
    private static final int NAME_LENGTH = 136;
    private static final int NAME = 144;
    private static final int INDEX_BITS = 26;
    private static final int SLOT_BITS = 12;

    // A lease
    private static final int GROUP = 8;
    private static final int POSITION = 16;
    private static final int JOB_PROGRESS = 24;
    private static final int CELL = 64;

    /**
     * A message or a batch.
     *
     * @param header as in {@link Entries}, with the true length
     * @param offset where its bytes are in the file
     * @param reference where they are in the arena, or {@link #NOT_IN_ARENA}
     */
    record Entry(long header, int offset, int reference) {
        int length() {
            return Entries.length(header);
        }
    }

    /**
     * A subscription that publishers wait for.
     *
     * @param state as in {@link SubscriptionTable}
     * @param position the next that it reads or takes
     * @param acknowledged how many messages of the batch there a durable one is done with
     */
    record Cursor(int slot, int state, String name, long position, int acknowledged, List<Job> jobs) {
        boolean isNamed() {
            return !name.isEmpty();
        }

        String describe() {
            return (state == SubscriptionTable.GROUP ? "group '" : "subscription '") + name + "'";
        }
    }

    /** An entry that a group has taken and not finished, and the next of its messages. */
    record Job(int lease, long position, int index, int deliveries) {}

    final String name;
    final TopicHeader header;
    final TopicOptions options;
    final AtomicBuffer buffer;

    StoredTopic(String name, TopicHeader header, AtomicBuffer buffer) {
        this.name = name;
        this.header = header;
        this.options = header.layout().options();
        this.buffer = buffer;
    }

    abstract long head();

    abstract long tail();

    /** Returns the entry at a kept position, or null for a hole. No client may be alive. */
    abstract @Nullable Entry entryAt(long position);

    /** Decodes a cell, or a lease's copy of one. */
    abstract Entry entryIn(int cell);

    abstract int clientOffset(int client);

    abstract int slotOffset(int slot);

    abstract int leaseOffset(int lease);

    abstract int arenaOffset();

    abstract long revocations();

    /** Does what must precede the file's replacement. Returns the step that undoes it. */
    abstract Runnable fence();

    final int clients() {
        return options.maxPublishers() + options.maxSubscriptions();
    }

    final int pageBytes() {
        return header.layout().arena().pageBytes();
    }

    final int lastValuesOffset() {
        return arenaOffset() + (int) options.arenaBytes();
    }

    final long word(int offset) {
        return buffer.getLongVolatile(offset);
    }

    final Entry entryOf(Job job) {
        return entryIn(leaseOffset(job.lease()) + CELL);
    }

    /** Returns an entry that lies in the arena, having checked a reference and length that may be anything. */
    final Entry record(long entryHeader, long reference) {
        int length = Entries.length(entryHeader);
        if (reference < 0
                || reference % ArenaLayout.RECORD_ALIGNMENT != 0
                || length > options.maxMessageLength()
                || reference > options.arenaBytes() - length) {
            throw damaged("it has no record of " + length + " bytes at " + reference);
        }
        return new Entry(entryHeader, arenaOffset() + (int) reference, (int) reference);
    }

    /** Returns the lossless and durable subscriptions and the groups. It is safe under traffic. */
    final List<Cursor> cursors() {
        List<Cursor> cursors = new ArrayList<>();
        for (int slot = 0; slot < options.maxSubscriptions(); slot++) {
            long control;
            Cursor cursor;
            do {
                control = word(slotOffset(slot));
                cursor = cursorIn(slot, Control.state(control));
                VarHandle.acquireFence();
            } while (word(slotOffset(slot)) != control);
            if (Control.state(control) > SubscriptionTable.GROUP) {
                throw damaged("subscription slot " + slot + " has an impossible state");
            }
            if (cursor != null) {
                if (cursor.state() != SubscriptionTable.LOSSLESS && !Names.isValid(cursor.name())) {
                    throw damaged("subscription slot " + slot + " has no valid name");
                }
                cursors.add(cursor);
            }
        }
        return cursors;
    }

    private @Nullable Cursor cursorIn(int slot, int state) {
        int offset = slotOffset(slot);
        long cursor = word(offset + CURSOR);
        return switch (state) {
            case SubscriptionTable.LOSSLESS -> new Cursor(slot, state, "", cursor, 0, List.of());
            case SubscriptionTable.DURABLE -> {
                long progress = word(offset + BATCH_PROGRESS) ^ cursor << INDEX_BITS;
                int acknowledged = progress >>> INDEX_BITS == 0 ? (int) progress : 0;
                yield new Cursor(slot, state, nameIn(offset), cursor, acknowledged, List.of());
            }
            case SubscriptionTable.GROUP -> {
                long take = word(offset + TAKE);
                List<Job> jobs = jobsOf(word(offset + INCARNATION) << SLOT_BITS | slot, take);
                yield new Cursor(slot, state, nameIn(offset), LeaseTable.positionOf(take, cursor), 0, jobs);
            }
            default -> null;
        };
    }

    private String nameIn(int slotOffset) {
        long length = word(slotOffset + NAME_LENGTH);
        return length < 0 || length > Names.MAX_LENGTH
                ? ""
                : buffer.getStringWithoutLengthAscii(slotOffset + NAME, (int) length);
    }

    private List<Job> jobsOf(long group, long take) {
        List<Job> jobs = new ArrayList<>();
        for (int lease = 0; lease < header.layout().leases(); lease++) {
            int offset = leaseOffset(lease);
            int state = Control.state(word(offset));
            long position = word(offset + POSITION);
            // A worker that died while taking has the job if the take word names its lease.
            boolean won = state == LeaseTable.TAKING && take == ((position + 1) << SLOT_BITS | (lease + 1));
            if ((won || state == LeaseTable.HELD || state == LeaseTable.ORPHAN) && word(offset + GROUP) == group) {
                long progress = word(offset + JOB_PROGRESS);
                jobs.add(new Job(lease, position, (int) (progress >>> Integer.SIZE), (int) progress));
            }
        }
        return jobs;
    }

    final SlipringException damaged(String what) {
        return new SlipringException(
                Reason.DAMAGED, "topic '" + name + "' is damaged: " + what + ". Delete it and create it again.");
    }
}
