package dev.slipring.perf.service;

import java.util.List;
import java.util.Locale;

/** A way of making calls, and the targets that the service has in it. */
enum Style {
    SPINNING(
            1,
            new Target(Rival.TOPICS, 1.3, false),
            new Target(Rival.AERON, 1.2, false),
            new Target(Rival.SOCKET, 6, true)),
    ASLEEP(1, new Target(Rival.SOCKET, 1.3, false)),
    BLOCKING(1, new Target(Rival.SOCKET, 4, true)),
    PIPELINED(64, new Target(Rival.SOCKET, 5, true));

    /** What carries the calls. */
    enum Rival {
        SERVICE,
        TOPICS,
        AERON,
        SOCKET;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * The service must be at least {@code factor} times as fast as the rival, or take at most that many times as long.
     */
    record Target(Rival rival, double factor, boolean faster) {}

    final int inFlight;

    @SuppressWarnings("ImmutableEnumChecker") // List.of
    final List<Target> targets;

    Style(int inFlight, Target... targets) {
        this.inFlight = inFlight;
        this.targets = List.of(targets);
    }

    /** Returns whether both sides wait in the blocking form of their API, with its default settings. */
    boolean blocks() {
        return this == ASLEEP || this == BLOCKING;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
