package dev.slipring.client.internal.rebuild;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.Stamp;
import org.jspecify.annotations.Nullable;

/** A file of this release. */
final class FormatTwo extends StoredTopic {
    private final SharedTopic topic;
    private final Ring ring;

    FormatTwo(SharedTopic topic) {
        super(topic.name, topic.header, topic.buffer);
        this.topic = topic;
        this.ring = topic.ring;
    }

    @Override
    long head() {
        return ring.head();
    }

    @Override
    long tail() {
        return ring.tail();
    }

    @Override
    @Nullable
    Entry entryAt(long position) {
        int state = ring.peek(position);
        if (state == Ring.OVERRUN) {
            throw damaged("position " + position + " is kept, and its cell has gone on to a later lap");
        }
        // A dispute that nobody lived to decide goes by the stamp, since a reader may have delivered the entry.
        boolean kept = state == Ring.ENTRY
                || (state == Ring.FILLING && Stamp.matches(ring.stamp(position), ring.readyStamp(position)));
        return kept ? entryIn(ring.cellOffset(position)) : null;
    }

    @Override
    Entry entryIn(int cell) {
        long stored = Entries.headerIn(topic.memory, cell);
        return topic.layout.isInline(Entries.length(stored))
                ? new Entry(stored, cell + Cell.BODY_OFFSET, NOT_IN_ARENA)
                : record(stored, Entries.referenceIn(topic.memory, cell));
    }

    @Override
    int clientOffset(int client) {
        return topic.layout.clientsOffset + (client - 1) * TopicLayout.CLIENT_BYTES;
    }

    @Override
    int slotOffset(int slot) {
        return ring.gates().offset(slot);
    }

    @Override
    int leaseOffset(int lease) {
        return topic.layout.leaseOffset(lease);
    }

    @Override
    int arenaOffset() {
        return topic.layout.arena().dataOffset();
    }

    boolean isRecorders(int slot) {
        return topic.subscriptions.isRecorders(slot);
    }

    @Override
    long revocations() {
        return ring.revocations();
    }

    @Override
    Runnable fence() {
        // A client of this release checks that its file is in place once it has its lock.
        return () -> {};
    }
}
