package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.internal.file.LastValueLayout;
import dev.slipring.client.internal.tables.SharedTopic;
import java.util.function.Function;
import org.agrona.concurrent.AtomicBuffer;

/** Copies a last-value table that nobody is writing into an empty one, of any size that holds its values. */
public final class TableCopy {
    private static final int[] MARKS = {
        LastValueLayout.POSITION, LastValueLayout.LOST_BELOW, LastValueLayout.FULL_BELOW, LastValueLayout.GAP_MARK
    };

    private final AtomicBuffer buffer;
    private final int start;
    private final LastValueLayout layout;
    private final Value stored;
    private final int rows;
    private int longest;

    /**
     * Reads and checks a table, which has no keys if the topic keeps no last values.
     *
     * @param damage makes the exception for a table that breaks the format's rules
     */
    public TableCopy(
            AtomicBuffer buffer,
            int start,
            LastValueLayout layout,
            long tail,
            Function<String, ? extends RuntimeException> damage) {
        this.buffer = buffer;
        this.start = start;
        this.layout = layout;
        this.stored = new Value(buffer, layout.valueBytes());
        long used = word(LastValueLayout.ROWS_USED);
        if (used < 0 || used > layout.keys() || position() < 0 || position() > tail) {
            throw damage.apply("its last-value table has " + used + " rows at position " + position());
        }
        this.rows = (int) used;
        for (int row = 0; row < rows; row++) {
            Value value = value(row);
            if (value.position() < 0 || value.position() >= tail || value.length() < 0 || value.batchIndex() < 0) {
                throw damage.apply("its last-value table has no valid value in row " + row);
            }
            longest = Math.max(longest, isStored(value) ? value.length() : 0);
        }
    }

    /** Returns the position below which every message has been applied, or counted as lost. */
    public long position() {
        return word(LastValueLayout.POSITION);
    }

    public int rows() {
        return rows;
    }

    /** Returns the length of the longest value whose payload is stored. */
    public int longest() {
        return longest;
    }

    public void copyTo(SharedTopic topic) {
        LastValueLayout to = topic.layout.lastValues();
        if (to.keys() == 0) {
            return;
        }
        int table = topic.layout.lastValuesOffset();
        Value copy = new Value(topic.buffer, to.valueBytes());
        for (int row = 0; row < rows; row++) {
            Value value = value(row);
            int offset = table + to.rowsOffset() + row * to.rowBytes();
            topic.buffer.putLong(offset, 1);
            copy.at(offset + Long.BYTES + Value.bytes(to.valueBytes()));
            if (isStored(value)) {
                copy.copy(value);
            } else {
                // Its payload was never stored, so it must count as too large in a wider row too.
                copy.setPlace(value.position(), value.batchIndex(), value.batchSize());
                copy.setContent(value.tag(), buffer, 0, Math.max(value.length(), to.valueBytes() + 1));
            }
            link(topic.buffer, table, to.buckets() - 1, value.tag(), row);
        }
        topic.buffer.putLong(table + LastValueLayout.ROWS_USED, rows);
        for (int mark : MARKS) {
            topic.buffer.putLong(table + mark, word(mark));
        }
    }

    private static void link(AtomicBuffer target, int table, int mask, int tag, int row) {
        int bucket = LastValueTable.hash(tag, mask);
        while (target.getLong(table + LastValueLayout.INDEX + bucket * Long.BYTES) != 0) {
            bucket = (bucket + 1) & mask;
        }
        target.putLong(table + LastValueLayout.INDEX + bucket * Long.BYTES, (long) tag << Integer.SIZE | (row + 1));
    }

    private boolean isStored(Value value) {
        return value.length() <= layout.valueBytes();
    }

    private Value value(int row) {
        int offset = start + layout.rowsOffset() + row * layout.rowBytes();
        return stored.at(offset + Long.BYTES + ((int) buffer.getLong(offset) & 1) * Value.bytes(layout.valueBytes()));
    }

    private long word(int offset) {
        return layout.keys() == 0 ? 0 : buffer.getLong(start + offset);
    }
}
