package dev.slipring.client.internal.subscribe;

import dev.slipring.client.GapHandler;
import dev.slipring.client.internal.subscribe.SubscriptionSpec.Start;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.Reclaimer;
import dev.slipring.ring.internal.Ring;
import org.jspecify.annotations.Nullable;

/**
 * A subscription that publishers do not wait for. It copies each cell and checks that head has not passed it, as with a
 * sequence lock, and reads a record in place under a hazard slot. Stopped anywhere, it pins one run of pages.
 */
public final class LossyReader extends OrderedReader {
    private final Hazards hazards;
    private final int hazardSlot;
    private final int copy;
    private final boolean resumeAtNewest;
    private final @Nullable GapHandler gapHandler;
    private int namedPage = Hazards.NO_PAGE;

    public LossyReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        this.hazards = topic.arena.hazards();
        this.hazardSlot = topic.layout.firstHazardSlot(id);
        this.copy = topic.layout.copyOffset(id);
        this.resumeAtNewest = spec.resumeAtNewest;
        this.gapHandler = spec.gapHandler;
        hazards.enable(hazardSlot);
        position = new Joiner(topic).start(spec);
        if (spec.start == Start.LAST) {
            seekLast(spec.startValue);
        }
        noted = position;
        polled();
    }

    @Override
    int open(long at) {
        int state = ring.poll(at);
        if (state != Ring.ENTRY) {
            return state;
        }
        ring.copyCell(at, copy);
        if (!ring.stillKept(at)) {
            return Ring.OVERRUN;
        }
        namedPage = message.pageOf(copy);
        if (namedPage != Hazards.NO_PAGE) {
            // [hazard] store, full fence, load.
            hazards.protect(hazardSlot, namedPage, 0);
            if (ring.head() > at) {
                leave();
                return Ring.OVERRUN;
            }
        }
        message.load(at, copy);
        return Ring.ENTRY;
    }

    @Override
    void leave() {
        if (namedPage != Hazards.NO_PAGE) {
            hazards.clear(hazardSlot);
            // Only then can we have been what kept the run from reuse.
            if (ring.head() >= position) {
                Reclaimer.reclaim(topic.arena, namedPage);
            }
            namedPage = Hazards.NO_PAGE;
        }
    }

    @Override
    void overrun() {
        long head = ring.head();
        if (head <= position) {
            throw topic.damaged("position " + position + " was overwritten though head is at " + head);
        }
        long next = Math.min(end, resumeAtNewest ? Math.max(head, ring.tail() - 1) : head);
        // First, so that a handler that throws is told again.
        if (gapHandler != null) {
            message.endPoll();
            gapHandler.onGap(position, next);
            message.beginPoll();
        }
        position = next;
    }

    @Override
    void passed() {
        // Nobody waits for this reader.
    }

    @Override
    protected void polled() {
        topic.clients.showPosition(id, position);
    }
}
