package dev.slipring.recording;

import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.read.Survey;
import dev.slipring.recording.internal.replay.OpenReplay;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * A directory that a {@link Recorder} writes, or once wrote. Reading it needs no recorder, no topic, and only
 * permission to read. It holds nothing open. Thread-safe.
 *
 * <pre>{@code
 * try (Replay replay = Recording.open(directory).replay(ReplayOptions.defaults())) {
 *     while (!replay.isFinished()) {
 *         replay.poll(handler, 1000);
 *     }
 * }
 * }</pre>
 */
public final class Recording {
    private final Layout layout;

    private Recording(Layout layout) {
        this.layout = layout;
    }

    /**
     * Opens the recording in a directory.
     *
     * @throws SlipringException if there is none, or it may not be read
     */
    public static Recording open(Path directory) {
        Recording recording = new Recording(new Layout(directory.toAbsolutePath()));
        try {
            Segments.existing(recording.layout);
            return recording;
        } catch (IOException e) {
            throw recording.unreadable(e);
        }
    }

    /**
     * Opens a replay.
     *
     * @throws SlipringException if the start lies past the end, or the name is in use
     */
    public Replay replay(ReplayOptions options) {
        try {
            return new OpenReplay(layout, options.request());
        } catch (IOException e) {
            throw Failures.of("replay " + layout.directory(), e);
        }
    }

    /** Returns what the recording has. It reads a little of each segment, and does not look for damage. */
    public RecordingInfo info() {
        try {
            return Survey.info(Segments.existing(layout));
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    /**
     * Checks all of the recording, tells {@code findings} of each gap, and returns how many messages can be read. The
     * files are sound unless a gap has the cause {@link Gap.Cause#DAMAGED}.
     */
    public long verify(Consumer<Gap> findings) {
        try {
            return Survey.verify(Segments.existing(layout), findings);
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    private SlipringException unreadable(IOException e) {
        return Failures.of("read the recording in " + layout.directory(), e);
    }
}
