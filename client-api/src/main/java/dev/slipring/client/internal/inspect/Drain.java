package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.client.internal.tables.SubscriptionTable.Row;
import dev.slipring.ring.internal.Ring;

/**
 * Detects that all work is done.
 *
 * <p>It makes everything below tail final, finds each subscription past it with no job open, and then finds tail
 * unmoved. A handler that publishes does so before its cursor moves or its lease ends, so what it published would have
 * moved tail.
 */
public final class Drain {
    private Drain() {}

    public static boolean isDone(SharedTopic topic) {
        Ring ring = topic.ring;
        long tail = ring.settleAll();
        for (int slot = 0; slot < ring.gates().used(); slot++) {
            if (!hasFinished(topic, topic.subscriptions.row(slot), tail)) {
                return false;
            }
        }
        return ring.tail() == tail;
    }

    private static boolean hasFinished(SharedTopic topic, Row row, long tail) {
        int slot = row.slot();
        return switch (row.state()) {
            case SubscriptionTable.LOSSLESS, SubscriptionTable.DURABLE ->
                onlyHoles(topic.ring, topic.ring.gates().cursor(slot), tail);
            // In this order: an entry is in a lease before the take word passes it.
            case SubscriptionTable.GROUP ->
                onlyHoles(topic.ring, topic.leases.nextPosition(slot), tail)
                        && topic.leases.countJobs(topic.subscriptions.groupId(slot)) == 0;
            default -> true;
        };
    }

    private static boolean onlyHoles(Ring ring, long from, long to) {
        for (long position = from; position < to; position++) {
            if (ring.peek(position) != Ring.HOLE) {
                return false;
            }
        }
        return true;
    }
}
