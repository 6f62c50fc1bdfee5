package dev.slipring.recording.internal.read;

import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.recording.internal.disk.Threads;
import dev.slipring.recording.internal.format.Header;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Queue;
import org.agrona.concurrent.OneToOneConcurrentArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * Copies the next stretches of a segment on a second thread, during a long read. While it is ahead it checks them too,
 * which shares the work between two cores. It only saves time: it ends at anything out of the ordinary, or when its
 * reader dawdles, and the reader then goes on by itself.
 */
final class ReadAhead {
    static final int WINDOW_BYTES = Header.BLOCK_BYTES + Header.BYTES;

    private static final int WINDOWS = 8;
    private static final Duration PATIENCE = Duration.ofMillis(100);

    private final Queue<Window> filled = new OneToOneConcurrentArrayQueue<>(2 * WINDOWS);
    private final Queue<Window> free = new OneToOneConcurrentArrayQueue<>(2 * WINDOWS);
    private @Nullable Thread thread;
    private volatile boolean stopping;
    private volatile boolean ended;

    ReadAhead() {
        for (int i = 0; i < WINDOWS; i++) {
            free.add(new Window(WINDOW_BYTES));
        }
    }

    /** Starts at a block, with a reader that it then owns. */
    void start(SegmentReader reader, int segment, long offset) {
        stopping = false;
        ended = false;
        thread = Threads.daemon("replay-read-ahead", () -> run(reader, segment, offset));
        thread.start();
    }

    boolean isStarted() {
        return thread != null;
    }

    /** Takes a window back and returns the next, if that has a range. Otherwise it stops, and returns null. */
    @Nullable
    Window exchange(Window used, long offset, int bytes) {
        while (thread != null && filled.isEmpty() && !ended) {
            Thread.yield();
        }
        Window next = filled.peek();
        if (next == null || !next.has(offset, bytes)) {
            stop();
            return null;
        }
        free.add(used.bytes.capacity() == WINDOW_BYTES ? used : new Window(WINDOW_BYTES));
        return filled.poll();
    }

    void stop() {
        if (thread != null) {
            stopping = true;
            Threads.join(thread);
            thread = null;
            while (!filled.isEmpty()) {
                free.add(filled.poll());
            }
        }
    }

    private void run(SegmentReader reader, int segment, long from) {
        Backoff backoff = new Backoff();
        try (reader) {
            for (long offset = from; !stopping && reader.open(segment); ) {
                backoff.start(PATIENCE);
                while (free.isEmpty()) {
                    if (stopping || !backoff.pause()) {
                        return;
                    }
                }
                long next = reader.readWindow(Objects.requireNonNull(free.peek()), offset, filled.size() > 1);
                if (next == offset) {
                    return;
                }
                filled.add(free.poll());
                offset = next;
            }
        } catch (IOException | SlipringException | InterruptedException e) {
            // The reader will come to the same trouble, and report it.
        } finally {
            ended = true;
        }
    }
}
