package dev.slipring.recording.internal.replay;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** What a thread that acknowledges sees of a replay that another is polling. */
class ProgressTest {
    private static final int BATCH = 3;
    private static final long RUN_NANOS = 300_000_000;

    @Test
    void snapshotNeverGoesBackWithinABatch() throws Exception {
        Progress progress = new Progress();
        AtomicBoolean done = new AtomicBoolean();
        Thread poller = new Thread(() -> {
            for (long passed = 0; !done.get(); passed++) {
                progress.set(passed / BATCH, (int) (passed % BATCH));
                Thread.onSpinWait();
            }
        });
        poller.start();
        try {
            Progress copy = new Progress();
            long before = 0;
            long now = 0;
            for (long start = System.nanoTime(); now >= before && System.nanoTime() - start < RUN_NANOS; ) {
                before = now;
                progress.snapshot(copy);
                now = copy.position * BATCH + copy.index;
            }

            assertThat(now).isGreaterThanOrEqualTo(before);
        } finally {
            done.set(true);
            poller.join();
        }
    }
}
