package dev.slipring.client;

import dev.slipring.client.internal.file.LastValueLayout;
import dev.slipring.client.internal.support.Sizes;
import java.util.Arrays;

/** A topic's geometry, which only a resize changes. Immutable: each setter returns a changed copy. */
public final class TopicOptions {
    private static final int CELLS = 0;
    private static final int ARENA_BYTES = 1;
    private static final int MAX_PUBLISHERS = 2;
    private static final int MAX_SUBSCRIPTIONS = 3;
    private static final int MAX_RETAINED = 4;
    private static final int LAST_VALUE_KEYS = 5;
    private static final int LAST_VALUE_BYTES = 6;
    private static final int CELL_SIZE = 7;
    private static final int MAX_RING_BYTES = 512 << 20;
    private static final int ARENA_STEP_BYTES = 64 << 10;
    private static final int DEFAULT_VALUE_BYTES = 256;
    private static final TopicOptions DEFAULTS = new TopicOptions(new int[] {1 << 16, 8 << 20, 128, 128, 64, 0, 0, 64});

    private final int[] values;

    private TopicOptions(int[] values) {
        this.values = values;
    }

    /** Returns the defaults: 65,536 cells of 64 bytes, an arena of 8 MiB, 128 publishers and 128 subscriptions. */
    public static TopicOptions defaults() {
        return DEFAULTS;
    }

    /** Sets how many entries the ring keeps, from 8 to 8,388,608. It is rounded up to a power of two. */
    public TopicOptions cells(long cells) {
        int asked = inRange("the number of cells", cells, 8, 1 << 23);
        return with(CELLS, Integer.highestOneBit(asked - 1) << 1).checkRing();
    }

    /** Returns how many entries the ring keeps. */
    public int cells() {
        return values[CELLS];
    }

    /**
     * Sets the size of a cell: 64, 128, 256 or 512 bytes. A message of up to this size less 16 bytes travels in its
     * cell, which is faster than through the arena. The cells together may take 512 MiB.
     */
    public TopicOptions cellSize(int bytes) {
        if (bytes < 64 || bytes > 512 || Integer.bitCount(bytes) != 1) {
            throw new IllegalArgumentException("a cell must have 64, 128, 256 or 512 bytes, not " + bytes);
        }
        return with(CELL_SIZE, bytes).checkRing();
    }

    /** Returns the size of a cell in bytes. */
    public int cellSize() {
        return values[CELL_SIZE];
    }

    private TopicOptions checkRing() {
        long bytes = (long) cells() * cellSize();
        if (bytes > MAX_RING_BYTES) {
            throw new IllegalArgumentException(
                    cells() + " cells of " + cellSize() + " bytes need " + Sizes.format(bytes) + ", and the limit is "
                            + Sizes.format(MAX_RING_BYTES) + ". Use fewer or smaller cells.");
        }
        return this;
    }

    /**
     * Sets the room for payloads that do not fit a cell, from 64 KiB to 1 GiB. It is rounded up to a multiple of 64
     * KiB.
     */
    public TopicOptions arenaBytes(long bytes) {
        if (bytes < ARENA_STEP_BYTES || bytes > 1 << 30) {
            throw new IllegalArgumentException("the arena must be from 64 KiB to 1 GiB, not " + bytes + " bytes");
        }
        return with(ARENA_BYTES, ((int) bytes + ARENA_STEP_BYTES - 1) & -ARENA_STEP_BYTES);
    }

    /** Returns the room for payloads that do not fit a cell. */
    public long arenaBytes() {
        return values[ARENA_BYTES];
    }

    /** Returns the length in bytes of the longest message or batch, which is a quarter of the arena. */
    public int maxMessageLength() {
        return values[ARENA_BYTES] / 4;
    }

    /** Sets how many publishers can be open at once, from 1 to 1,024. */
    public TopicOptions maxPublishers(int count) {
        return with(MAX_PUBLISHERS, inRange("the number of publishers", count, 1, 1024));
    }

    /** Returns how many publishers can be open at once. */
    public int maxPublishers() {
        return values[MAX_PUBLISHERS];
    }

    /** Sets {@link #maxSubscriptions()}, from 1 to 1,024. */
    public TopicOptions maxSubscriptions(int count) {
        return with(MAX_SUBSCRIPTIONS, inRange("the number of subscriptions", count, 1, 1024));
    }

    /** Returns how many subscriptions can be open at once. It also bounds lossless, durable and group cursors. */
    public int maxSubscriptions() {
        return values[MAX_SUBSCRIPTIONS];
    }

    /** Sets how many messages in the arena each subscription can retain at once, from 1 to 4,096; 64 by default. */
    public TopicOptions maxRetained(int count) {
        return with(MAX_RETAINED, inRange("the number of retained messages", count, 1, 4096));
    }

    /** Returns how many messages in the arena each subscription can retain at once. */
    public int maxRetained() {
        return values[MAX_RETAINED];
    }

    /** As {@link #lastValues(long, long)}, for values of up to 256 bytes. */
    public TopicOptions lastValues(long keys) {
        return lastValues(keys, DEFAULT_VALUE_BYTES);
    }

    /**
     * Makes the topic keep the latest message of each tag, for {@link Topic#lastValues()}, snapshots and conflation.
     * The table takes a little over twice {@code keys * valueBytes}, and may take 448 MiB.
     *
     * @param keys how many different tags: up to 3,145,724 with values of up to 32 bytes, 786,431 with 256 bytes, and
     *     223 with 1 MiB
     * @param valueBytes the longest message that is kept, from 1 byte to 1 MiB
     */
    public TopicOptions lastValues(long keys, long valueBytes) {
        LastValueLayout table = LastValueLayout.checked(keys, valueBytes);
        return with(LAST_VALUE_KEYS, table.keys()).with(LAST_VALUE_BYTES, table.valueBytes());
    }

    /** Returns for how many tags the latest message is kept: 0 by default. */
    public int lastValueKeys() {
        return values[LAST_VALUE_KEYS];
    }

    /** Returns the length of the longest message that is kept as a last value, or 0 if none are kept. */
    public int lastValueBytes() {
        return values[LAST_VALUE_BYTES];
    }

    private TopicOptions with(int index, int value) {
        int[] changed = values.clone();
        changed[index] = value;
        return new TopicOptions(changed);
    }

    private static int inRange(String what, long value, int min, int max) {
        if (value < min || value > max) {
            throw new IllegalArgumentException(what + " must be from " + min + " to " + max + ", not " + value);
        }
        return (int) value;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof TopicOptions options && Arrays.equals(values, options.values);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(values);
    }

    @Override
    public String toString() {
        return cells() + (cellSize() == 64 ? " cells" : " cells of " + cellSize() + " bytes") + ", an arena of "
                + arenaBytes() / 1024 + " KiB, " + maxPublishers() + " publishers, "
                + maxSubscriptions() + " subscriptions, " + maxRetained() + " retained messages each"
                + (lastValueKeys() == 0
                        ? ""
                        : ", " + lastValueKeys() + " last values of " + lastValueBytes() + " bytes");
    }
}
