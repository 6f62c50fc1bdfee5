package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.lastvalue.LastValueTable;
import dev.slipring.client.internal.lastvalue.Value;
import dev.slipring.client.internal.tables.SharedTopic;

/** The {@link Checker}'s rules for the last-value table. They hold while it is being written. */
public final class LastValueCheck {
    private LastValueCheck() {}

    /** Throws on the first broken rule. */
    public static void run(SharedTopic topic) {
        if (topic.options.lastValueKeys() == 0) {
            return;
        }
        LastValueTable table = new LastValueTable(topic);
        Value value = Value.allocate(topic.options.lastValueBytes());
        long highest = Value.NO_POSITION;
        int rows = table.rowsUsed();
        for (int row = 0; row < rows; row++) {
            if (table.read(row, value)) {
                int indexed = table.find(value.tag());
                // The newest row is counted before it is linked.
                if (indexed != row && (indexed != LastValueTable.NO_ROW || row < rows - 1)) {
                    throw table.damaged("does not lead from tag " + value.tag() + " to its row");
                }
                highest = Math.max(highest, value.position());
            }
        }
        table.checkPublished(highest);
    }
}
