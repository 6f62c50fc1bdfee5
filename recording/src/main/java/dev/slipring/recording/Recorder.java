package dev.slipring.recording;

import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Topic;
import dev.slipring.recording.internal.record.RunningRecorder;
import dev.slipring.recording.internal.record.Statuses;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * Records a topic to a directory, on threads of its own. Thread-safe.
 *
 * <pre>{@code
 * try (Recorder recorder = Recorder.start(slipring, "ticks", Path.of("/var/lib/ticks"))) {
 *     recorder.await();
 * }
 * }</pre>
 *
 * <p>Unless it is lossy, a recorder is a durable subscription that acknowledges what it has synced. So it can be killed
 * and started again with no gap and no repeat, and once the topic is full publishers wait for it, also while it is not
 * running. It outlasts a full disk, and the deletion of its topic. Any other failure of the disk ends it.
 */
public interface Recorder extends AutoCloseable {
    /** As {@link #start(Slipring, String, Path, RecorderOptions)}, with the default options. */
    static Recorder start(Slipring slipring, String topic, Path directory) {
        return start(slipring, topic, directory, RecorderOptions.defaults());
    }

    /**
     * Begins a recording with the oldest message that the topic keeps, or goes on with the one in the directory. A
     * missing topic is created: as it was if it has been recorded there, and otherwise with the default options.
     *
     * @throws SlipringException if the directory has a running recorder, has a recording of another topic, or cannot be
     *     written
     */
    static Recorder start(Slipring slipring, String topic, Path directory, RecorderOptions options) {
        return RunningRecorder.start(slipring.directory(), topic, directory, options.settings(), null);
    }

    /**
     * Waits until a recorder, in any process, has synced a position and so all that it recorded before it.
     *
     * @param position what a publish to this topic returned
     * @throws SlipringException if the time runs out, the topic has no lossless recorder, or the position passed before
     *     its recorders began
     */
    static void awaitSynced(Topic topic, long position, Duration timeout) throws InterruptedException {
        Statuses.awaitSynced(topic, position, timeout);
    }

    /** Returns the state of each lossless recorder of a topic, in any process, running or not. */
    static List<RecorderStatus> statusOf(Topic topic) {
        return Statuses.of(topic);
    }

    /** Returns this recorder's state. */
    RecorderStatus status();

    /** Returns whether it has neither been closed nor failed. */
    boolean isRunning();

    /**
     * Waits until it is closed or fails.
     *
     * @throws SlipringException if it failed
     */
    void await() throws InterruptedException;

    /**
     * Records and syncs what has been published so far, as far as the disk has room, and stops. The durable
     * subscription stays; to end recording for good, delete it with {@link Topic#deleteSubscription} and
     * {@link RecorderStatus#name}.
     *
     * @throws SlipringException if the recorder failed
     */
    @Override
    void close();
}
