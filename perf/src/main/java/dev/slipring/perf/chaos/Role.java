package dev.slipring.perf.chaos;

import java.util.List;

/** What a process of the run does. The publishers come first, and their indexes number the streams. */
enum Role {
    PUBLISHER_1,
    PUBLISHER_2,
    PUBLISHER_3,
    EXCLUSIVE_PUBLISHER,
    LOSSLESS,
    DURABLE,
    LOSSY,
    SPINNING_WORKER,
    SLEEPING_WORKER,
    CLEANER,
    BROKER;

    static final int STREAMS = 4;

    /** An exclusive publisher needs a topic of its own. Every subscriber reads both. */
    static final List<String> TOPICS = List.of("shared", "exclusive");

    @SuppressWarnings("EnumOrdinal") // The order is part of the meaning.
    int index() {
        return ordinal();
    }

    boolean publishes() {
        return index() < STREAMS;
    }

    boolean works() {
        return this == SPINNING_WORKER || this == SLEEPING_WORKER;
    }
}
