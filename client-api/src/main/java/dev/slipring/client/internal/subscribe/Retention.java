package dev.slipring.client.internal.subscribe;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.Reclaimer;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The hazard slots in which one subscriber retains messages. Its thread fills them, and any thread may release one.
 *
 * <p>A record is protected already when it is retained: by the subscriber's gate, or by a lower hazard slot.
 */
final class Retention {
    /** Marks a slot that is being cleared, so that it is cleared once, and before the subscriber detaches. */
    private static final Object RELEASING = new Object();

    private final SharedTopic topic;
    private final Hazards hazards;
    private final int firstSlot;
    private final AtomicReferenceArray<@Nullable Object> holders;
    private int next;

    Retention(SharedTopic topic, int client) {
        this.topic = topic;
        this.hazards = topic.arena.hazards();
        this.firstSlot = topic.layout.firstHazardSlot(client) + 1;
        this.holders = new AtomicReferenceArray<>(topic.options.maxRetained());
    }

    /** Names a page in a free slot, and returns which. */
    int protect(Retained holder, int page) {
        for (int tried = 0; tried < holders.length(); tried++) {
            int slot = next;
            next = slot + 1 == holders.length() ? 0 : slot + 1;
            if (holders.get(slot) == null && holders.compareAndSet(slot, null, holder)) {
                hazards.enable(firstSlot + slot);
                hazards.protect(firstSlot + slot, page, 0);
                return slot;
            }
        }
        throw topic.failure(
                Reason.LIMIT_REACHED,
                "lets a subscription retain " + holders.length() + " messages at once. Release one, or create the topic"
                        + " with a larger --max-retained.");
    }

    /** Clears a slot if this holder still has it, and frees the record's run if that was the last claim on it. */
    void release(int slot, Retained holder, boolean mappingIsOurs) {
        if (!holders.compareAndSet(slot, holder, RELEASING)) {
            // Whoever was first must be done with the holder before our caller may refill it.
            while (holders.get(slot) == RELEASING) {
                Thread.yield();
            }
            return;
        }
        try {
            holder.forget();
            if (mappingIsOurs) {
                int page = Hazards.page(hazards.word(firstSlot + slot));
                hazards.clear(firstSlot + slot);
                if (page != Hazards.NO_PAGE && page < topic.arena.pages()) {
                    Reclaimer.reclaim(topic.arena, page);
                }
            }
        } finally {
            holders.set(slot, null);
        }
    }

    /** Releases everything, and waits for releases that other threads have begun. */
    void close(boolean mappingIsOurs) {
        for (int slot = 0; slot < holders.length(); slot++) {
            for (Object holder = holders.get(slot); holder != null; holder = holders.get(slot)) {
                if (holder instanceof Retained retained) {
                    release(slot, retained, mappingIsOurs);
                } else {
                    Thread.yield();
                }
            }
        }
    }
}
