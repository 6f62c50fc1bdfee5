package dev.slipring.bridge.internal;

/** One end of a bridge, for {@link Media#drive} to run. */
public interface End extends AutoCloseable {
    /** Does what can be done without waiting for the other end. Returns 0 if nothing moved. */
    int work(long nowNanos);

    /** Ends the work in hand before a clean stop. It waits for the other end, but not for long. */
    default void finish() {}

    @Override
    void close();
}
