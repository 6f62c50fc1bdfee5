package dev.slipring.bridge.internal;

import dev.slipring.client.Topic;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/**
 * Runs one end of a bridge until it fails or the calling thread is interrupted, which is a clean stop. An end that runs
 * out of memory is started again, since the topics hold all that it must know. Any other failure reaches the caller.
 */
public final class Bridge {
    private static final long TOPIC_CHECK_MILLIS = 500;
    private static final int MAX_RESTARTS = 3;
    private static final long RESTARTS_EXPIRE_NANOS = TimeUnit.MINUTES.toNanos(1);
    private static final int HEAP_TRIES = 100;
    private static final long HEAP_TRY_NANOS = 100_000_000;
    private static final int SPARE_HEAP_BYTES = 2 << 20;

    private final Topic topic;
    private final Path directory;
    private final @Nullable Path aeronDirectory;
    private final Consumer<String> notices;

    /**
     * Uses the driver in {@code aeronDirectory}, or if that is null an embedded one with its files under
     * {@code directory}. Notices are for the operator, and come from another thread.
     */
    public Bridge(Topic topic, Path directory, @Nullable Path aeronDirectory, Consumer<String> notices) {
        this.topic = topic;
        this.directory = directory;
        this.aeronDirectory = aeronDirectory;
        this.notices = notices;
    }

    public void send(List<Destination> destinations) {
        run(media -> new Sender(media, topic, destinations, notices));
    }

    public void receive(Address address) {
        run(media -> new Receiver(media, topic, address, notices));
    }

    /** The end has a thread of its own, since an interrupt would close the driver's files under it. */
    private void run(Function<Media, End> open) {
        // Resolves what the way out of a full heap uses, since that itself needs the heap.
        Class<?>[] unused = {OutOfMemoryError.class, InterruptedException.class, Throwable.class, LockSupport.class};
        Runner runner = new Runner(open);
        Thread thread = new Thread(runner, "slipring-bridge");
        thread.start();
        try {
            watch(thread);
        } finally {
            runner.stop = true;
            join(thread);
        }
        Throwable failure = runner.failure;
        if (failure instanceof RuntimeException known) {
            throw known;
        }
        if (failure != null) {
            // Code that is first linked while the heap is full stays broken, so only a new process can go on.
            String advice = isForLackOfHeap(failure)
                    ? ". Its heap was full: start it again, with a larger -Xmx."
                    : ". Start it again.";
            throw new BridgeException(
                    "the bridge of topic '" + topic.name() + "' failed: " + failure + advice, failure);
        }
    }

    private static boolean isForLackOfHeap(@Nullable Throwable failure) {
        return failure != null && (failure instanceof OutOfMemoryError || isForLackOfHeap(failure.getCause()));
    }

    private void watch(Thread thread) {
        while (thread.isAlive()) {
            try {
                thread.join(TOPIC_CHECK_MILLIS);
                // Throws once the topic is deleted, which an idle end would not notice.
                topic.earliestPosition();
            } catch (InterruptedException e) {
                return;
            } catch (OutOfMemoryError e) {
                // The end reports it, if it is affected.
            }
        }
    }

    @SuppressWarnings("ThreadJoinLoop") // An interrupt asks for a stop, which this completes.
    private static void join(Thread thread) {
        while (thread.isAlive()) {
            try {
                thread.join();
            } catch (InterruptedException e) {
                // It is stopping already.
            }
        }
    }

    private final class Runner implements Runnable {
        private final Function<Media, End> open;
        private volatile boolean stop;
        private volatile @Nullable Throwable failure;
        private byte @Nullable [] spare;

        Runner(Function<Media, End> open) {
            this.open = open;
        }

        @Override
        public void run() {
            try {
                runWithRestarts();
            } catch (Throwable e) {
                failure = e;
            }
        }

        private void runWithRestarts() {
            for (int restarts = 0; !stop; restarts++) {
                long startNanos = System.nanoTime();
                try {
                    runOnce();
                } catch (OutOfMemoryError e) {
                    restarts = System.nanoTime() - startNanos > RESTARTS_EXPIRE_NANOS ? 0 : restarts;
                    if (restarts == MAX_RESTARTS) {
                        throw e;
                    }
                    awaitHeap();
                    notices.accept("starting again after " + e);
                }
            }
        }

        /** Not with resources: a full heap throws one instance twice, and that cannot suppress itself. */
        private void runOnce() {
            Media media = aeronDirectory == null ? Media.embedded(directory, notices) : Media.attached(aeronDirectory);
            End end = null;
            try {
                end = open.apply(media);
                media.drive(end::work, () -> stop);
                end.finish();
            } catch (Throwable e) {
                // Closing needs the heap too, and what is left open would be in the successor's way.
                awaitHeap();
                try {
                    CloseHelper.quietClose(end);
                } finally {
                    CloseHelper.quietClose(media);
                }
                throw e;
            }
            CloseHelper.closeAll(end, media);
        }

        private void awaitHeap() {
            for (int tries = 0; tries < HEAP_TRIES && spare == null; tries++) {
                try {
                    spare = new byte[SPARE_HEAP_BYTES];
                } catch (OutOfMemoryError e) {
                    LockSupport.parkNanos(HEAP_TRY_NANOS);
                }
            }
            spare = null;
        }
    }
}
