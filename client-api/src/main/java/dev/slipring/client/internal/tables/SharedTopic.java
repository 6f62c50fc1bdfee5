package dev.slipring.client.internal.tables;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.file.SideFiles;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.memory.internal.Memory;
import dev.slipring.reclaim.internal.Arena;
import dev.slipring.reclaim.internal.Horizon;
import dev.slipring.ring.internal.Ring;
import java.util.function.Function;
import org.agrona.concurrent.AtomicBuffer;

/** A topic's shared structures, over any buffer and any source of liveness. Thread-safe. */
public final class SharedTopic {
    /** A running publisher fills a cell in nanoseconds. One that takes this long has lost its core, or its life. */
    private static final long PATIENCE_NANOS = 50_000;

    public final String name;
    public final TopicHeader header;
    public final TopicLayout layout;
    public final TopicOptions options;
    public final AtomicBuffer buffer;
    public final Memory memory;
    public final Liveness liveness;
    public final SideFiles sideFiles;
    final Signals signals;
    public final Ring ring;
    public final Arena arena;
    public final ClientTable clients;
    public final SubscriptionTable subscriptions;
    public final LeaseTable leases;
    public final LaneTable lanes;
    public final Exclusion exclusion;
    public final Sleepers sleepers;
    public final Recovery recovery;

    private volatile boolean heldBackHere;

    public SharedTopic(TopicFile file, Liveness liveness, Signals signals) {
        this(file.name(), file.header(), file.buffer(), liveness, file.sideFiles(), signals, PATIENCE_NANOS);
    }

    public SharedTopic(
            String name,
            TopicHeader header,
            AtomicBuffer buffer,
            Liveness liveness,
            SideFiles sideFiles,
            Signals signals,
            long patienceNanos) {
        if (header.version() != TopicHeader.FORMAT_VERSION) {
            throw new IllegalArgumentException("topic '" + name + "' is in format " + header.version());
        }
        this.name = name;
        this.header = header;
        this.layout = header.layout();
        this.options = layout.options();
        buffer.boundsCheck(0, layout.fileBytes());
        this.buffer = buffer;
        this.memory = Memory.of(buffer);
        this.liveness = liveness;
        this.sideFiles = sideFiles;
        this.signals = signals;
        Function<String, SlipringException> damage = this::damaged;
        this.ring = new Ring(buffer, layout.ring(), patienceNanos, damage);
        this.arena = new Arena(buffer, layout.arena(), new RingHorizon(ring), damage);
        this.clients = new ClientTable(this);
        this.subscriptions = new SubscriptionTable(this);
        this.leases = new LeaseTable(this);
        this.lanes = new LaneTable(this);
        this.exclusion = new Exclusion(this);
        this.sleepers = new Sleepers(this);
        this.recovery = new Recovery(this);
    }

    /** Notes that a publisher found no room. The note expires by itself when head moves. */
    public void noteHeldBack() {
        long note = ring.head() + 1;
        if (buffer.getLongVolatile(TopicLayout.HELD_AT) != note) {
            buffer.putLongRelease(TopicLayout.HELD_AT, note);
        }
        if (!heldBackHere) {
            heldBackHere = true;
            signals.heldBack();
        }
    }

    /** Returns whether a publisher of this object was held back since the last call, or may be so still. */
    public boolean wasHeldBackHere() {
        if (!heldBackHere) {
            return false;
        }
        forgetHeldBackHere();
        if (isHeldBack()) {
            heldBackHere = true;
        }
        return true;
    }

    /** A publisher that is still waiting notes it again at its next try. */
    public void forgetHeldBackHere() {
        heldBackHere = false;
    }

    /** Returns whether a publisher has found no room since head last moved. It steers sweeps and reports only. */
    public boolean isHeldBack() {
        return buffer.getLongVolatile(TopicLayout.HELD_AT) == ring.head() + 1;
    }

    /** Returns whether the topic's file has been deleted or replaced by one of our own processes. */
    public boolean isRetired() {
        return memory.getLongVolatile(memory.at(TopicLayout.RETIRED)) != 0;
    }

    public SlipringException damaged(String what) {
        return failure(Reason.DAMAGED, "is damaged: " + what + ". Delete it and create it again.");
    }

    /** {@code problem} completes "topic 'name' ...". */
    public SlipringException failure(Reason reason, String problem) {
        return new SlipringException(reason, "topic '" + name + "' " + problem);
    }

    private record RingHorizon(Ring ring) implements Horizon {
        @Override
        public long head() {
            return ring.head();
        }

        @Override
        public long tail() {
            return ring.tail();
        }

        @Override
        public long advanceHead(long position) {
            return ring.advanceHead(position);
        }
    }
}
