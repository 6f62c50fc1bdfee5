package dev.slipring.perf.recording;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.recording.Recorder;
import dev.slipring.recording.Recording;
import dev.slipring.recording.Replay;
import dev.slipring.recording.ReplayOptions;
import java.nio.file.Path;
import java.time.Duration;
import org.agrona.concurrent.UnsafeBuffer;

/** A topic and its recorder. */
final class SlipringStore implements Store {
    static final String TOPIC = "recorded";
    static final Duration PATIENCE = Duration.ofMinutes(5);

    /** As much memory as Aeron's three terms. A ring must hold what arrives during two syncs. */
    static final TopicOptions LARGE = TopicOptions.defaults().cells(1 << 20).arenaBytes(128 << 20);

    final Slipring slipring;
    final Topic topic;
    final Publisher publisher;
    final Path directory;
    private Recorder recorder;

    SlipringStore(Path memory, Path directory, TopicOptions options) {
        new TopicStore(memory).create(TOPIC, options, Sharing.PRIVATE);
        this.directory = directory;
        this.slipring = Slipring.connect(memory);
        this.topic = slipring.attach(TOPIC);
        topic.preTouch();
        this.publisher = topic.exclusivePublisher();
        this.recorder = Recorder.start(slipring, TOPIC, directory);
    }

    @Override
    public void record(UnsafeBuffer message, int count) throws InterruptedException {
        long position = 0;
        for (int number = 0; number < count; number++) {
            Tally.number(message, number);
            position = publisher.publish(0, message, 0, message.capacity(), PATIENCE);
        }
        Recorder.awaitSynced(topic, position, PATIENCE);
    }

    @Override
    public long replay(Tally tally, int count) {
        long start = System.nanoTime();
        MessageHandler handler = tally::accept;
        try (Replay replay = Recording.open(directory).replay(ReplayOptions.defaults())) {
            while (!replay.isFinished()) {
                replay.poll(handler, 1024);
            }
            return System.nanoTime() - start;
        }
    }

    /** Stops the recorder, and returns how many nanoseconds the next takes to have a message on disk. */
    long restart(UnsafeBuffer message) throws InterruptedException {
        recorder.close();
        long start = System.nanoTime();
        recorder = Recorder.start(slipring, TOPIC, directory);
        record(message, 1);
        return System.nanoTime() - start;
    }

    @Override
    public void close() {
        recorder.close();
        slipring.close();
    }
}
