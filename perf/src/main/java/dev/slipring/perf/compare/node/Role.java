package dev.slipring.perf.compare.node;

/** What a node does during a slice. */
public enum Role {
    /** Sends a message, waits for the answer, and records the time. */
    PING,
    /** Answers each message. */
    PONG,
    /** Sends as fast as it can, or every {@code interval} nanoseconds if that setting is present. */
    SOURCE,
    /** Receives. With an {@code interval} it records how long after it was due each message came. */
    SINK
}
