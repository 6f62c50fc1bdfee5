package dev.slipring.client.internal.tables;

/**
 * What a group counts, in its subscription slot and off the cache line of its take word. Each event is counted before
 * its job moves on, so a death in between counts it twice, and none is missed.
 */
public enum GroupCounter {
    RETRIES(64),
    DEAD_LETTERS(72),
    DROPS(80);

    private final int offset;

    GroupCounter(int offset) {
        this.offset = offset;
    }

    /** For a member of the group, who keeps the slot from being reused. */
    public void increment(SharedTopic topic, int slot) {
        topic.buffer.getAndAddLong(offsetIn(topic, slot), 1);
    }

    public long get(SharedTopic topic, int slot) {
        return topic.buffer.getLongVolatile(offsetIn(topic, slot));
    }

    /** For the maker of a group, before it has a name. */
    public void set(SharedTopic topic, int slot, long count) {
        topic.buffer.putLongRelease(offsetIn(topic, slot), count);
    }

    private int offsetIn(SharedTopic topic, int slot) {
        return topic.ring.gates().offset(slot) + offset;
    }
}
