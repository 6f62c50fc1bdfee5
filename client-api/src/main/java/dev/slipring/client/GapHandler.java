package dev.slipring.client;

/** Learns what a lossy subscription missed. It is called from {@link Subscription#poll}, before the next message. */
@FunctionalInterface
public interface GapHandler {
    /** Reports that the positions from {@code from} up to, but not including, {@code to} were skipped. */
    void onGap(long from, long to);
}
