package dev.slipring.recording;

/** A recorder's state at one moment. Immutable. */
public interface RecorderStatus {
    /** Returns the name that its durable subscription has, or would have if it were not lossy. */
    String name();

    /** Returns the position below which all that it recorded is on disk. */
    long syncedPosition();

    /** Returns the number of positions from there to the topic's end. */
    long lag();

    /** Returns the size of the recording. */
    long bytes();

    /** Returns whether it is running. A paused one is. */
    boolean running();

    /** Returns whether it is waiting for room on its disk. */
    boolean diskFull();
}
