package dev.slipring.client.internal.subscribe;

/**
 * Decides whether a wait spins before it sleeps. In a flood or a quick exchange, sleeping costs both sides more.
 *
 * <p>After a short wait the next one spins. But a wait that slept includes its wake-up, which can hide that the message
 * came at once. So one that was not much longer than a wake-up is followed by a trial, less often each time that fails.
 */
final class SpinPolicy {
    private static final long SPIN_NANOS = 20_000;
    private static final long SHORT_NANOS = 2 * SPIN_NANOS;
    private static final long WAKE_UP_NANOS = 200_000;
    private static final int MAX_WAITS_BETWEEN_TRIALS = 63;

    private boolean spin;
    private int waitsBetweenTrials;
    private int waitsUntilTrial;

    long spinNanos() {
        return spin ? SPIN_NANOS : 0;
    }

    void waited(long nanos) {
        if (nanos < SHORT_NANOS) {
            spin = true;
            waitsBetweenTrials = 0;
            waitsUntilTrial = 0;
        } else {
            spin = nanos < WAKE_UP_NANOS && waitsUntilTrial-- == 0;
            if (spin) {
                waitsBetweenTrials = Math.min(2 * waitsBetweenTrials + 1, MAX_WAITS_BETWEEN_TRIALS);
                waitsUntilTrial = waitsBetweenTrials;
            }
        }
    }
}
