package dev.slipring.bridge.internal;

import dev.slipring.client.Topic;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs one end of a bridge until it fails or the calling thread is interrupted, which is a clean stop. */
public final class Bridge {
    private static final long TOPIC_CHECK_MILLIS = 500;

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
        AtomicBoolean stop = new AtomicBoolean();
        CompletableFuture<Void> running = CompletableFuture.runAsync(
                () -> {
                    try (Media media = aeronDirectory == null
                                    ? Media.embedded(directory)
                                    : Media.attached(aeronDirectory);
                            End end = open.apply(media)) {
                        media.drive(end::work, stop::get);
                    }
                },
                task -> new Thread(task, "slipring-bridge").start());
        try {
            while (!awaitStop(running)) {
                // Throws once the topic is deleted, which an idle end would not notice.
                topic.earliestPosition();
            }
        } finally {
            stop.set(true);
            join(running);
        }
    }

    private static boolean awaitStop(CompletableFuture<Void> running) {
        try {
            running.get(TOPIC_CHECK_MILLIS, TimeUnit.MILLISECONDS);
            return true;
        } catch (TimeoutException e) {
            return false;
        } catch (InterruptedException | ExecutionException e) {
            return true;
        }
    }

    private static void join(CompletableFuture<Void> running) {
        try {
            running.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException failure ? failure : e;
        }
    }
}
