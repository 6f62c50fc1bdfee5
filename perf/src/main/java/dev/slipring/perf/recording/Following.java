package dev.slipring.perf.recording;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicOptions;
import dev.slipring.recording.Recording;
import dev.slipring.recording.Replay;
import dev.slipring.recording.ReplayOptions;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** Sets a live replay beside a lossy subscription. One thread fills the ring, and each reads it in turn. */
final class Following {
    private static final int BURST = 32_768;

    private Following() {}

    static void run(Path memory, Path disk, int bursts, Report report) throws InterruptedException {
        UnsafeBuffer message = new UnsafeBuffer(ByteBuffer.allocateDirect(32));
        try (SlipringStore store =
                        new SlipringStore(memory.resolve("live"), disk.resolve("live"), TopicOptions.defaults());
                Subscription lossy = store.topic.subscribe(SubscriptionOptions.lossy());
                Replay replay = Recording.open(store.directory)
                        .replay(ReplayOptions.defaults().follow(store.slipring))) {
            replay.poll(none -> {}, 1);
            List<Double> ofLossy = new ArrayList<>();
            List<Double> ofReplay = new ArrayList<>();
            for (int burst = 0; burst < bursts; burst++) {
                store.record(message, BURST);
                // The second to read finds the ring in its cache, so they take turns.
                if (burst % 2 == 0) {
                    read(lossy);
                    ofReplay.add(read(replay));
                } else {
                    read(replay);
                    ofLossy.add(read(lossy));
                }
            }
            if (!replay.isLive()) {
                throw new IllegalStateException("the replay is not live");
            }
            double live = Report.median(ofReplay);
            double plain = Report.median(ofLossy);
            report.line("%nA live replay reads 32 B in %.1f ns, and a lossy subscription in %.1f ns", live, plain);
            report.atLeast("rate of a live replay, to a lossy subscription", plain / live, 0.9);
        }
    }

    private static double read(Subscription subscription) {
        Tally tally = new Tally();
        MessageHandler handler = tally::accept;
        long start = System.nanoTime();
        while (tally.count() < BURST) {
            subscription.poll(handler, 256);
        }
        return (double) (System.nanoTime() - start) / BURST;
    }
}
