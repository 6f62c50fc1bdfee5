package dev.slipring.perf.chaos;

import java.util.List;

/** What a process of the run does. The publishers come first, and their indexes number the streams. */
enum Role {
    PUBLISHER_1,
    PUBLISHER_2,
    THREADED_PUBLISHER,
    EXCLUSIVE_PUBLISHER,
    LOSSLESS,
    DURABLE,
    LOSSY,
    SPINNING_WORKER,
    SLEEPING_WORKER,
    SNAPSHOT,
    CONFLATING,
    RECORDER,
    FOLLOWER,
    CALLER_1,
    CALLER_2,
    SERVER_1,
    SERVER_2,
    CLEANER,
    BROKER;

    static final int PUBLISHERS = 4;

    /** The threaded publisher also sends the streams after the publishers' own. */
    static final int STREAMS = 6;

    /** An exclusive publisher needs a topic of its own. Every subscriber reads both. */
    static final List<String> TOPICS = List.of("shared", "exclusive");

    @SuppressWarnings("EnumOrdinal") // The order is part of the meaning.
    int index() {
        return ordinal();
    }

    boolean publishes() {
        return index() < PUBLISHERS;
    }

    /** Returns whether a step of this role is a round of work, rather than one message. */
    boolean stepsSlowly() {
        return this == RECORDER || this == CLEANER || this == BROKER;
    }

    boolean calls() {
        return this == CALLER_1 || this == CALLER_2;
    }

    boolean serves() {
        return this == SERVER_1 || this == SERVER_2;
    }

    boolean works() {
        return this == SPINNING_WORKER || this == SLEEPING_WORKER;
    }
}
