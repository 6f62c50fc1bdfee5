package dev.slipring.client.internal.tables;

/** What the tables ask of the layers above them. Thread-safe. */
public interface Signals {
    /** Wakes the topic's sleeping subscribers. */
    void wakeSleepers(SharedTopic topic);

    /** Says that a publisher of this JVM has found no room. It neither locks nor allocates. */
    void heldBack();
}
