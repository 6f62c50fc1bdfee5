package dev.slipring.client.internal.admin;

import dev.slipring.client.SlipringException;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.support.Backoff;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A request that the standalone broker close its own clients of a topic, so that the topic can be rebuilt. The request
 * is a lock on a file, and so ends with the process that made it. The broker answers by adding a byte to that file.
 *
 * <p>It is a courtesy, on which no safety depends: if anything about it fails, the rebuild finds the topic in use.
 */
public final class StepAside implements AutoCloseable {
    /** The file whose lock a directory's standalone broker holds. */
    public static final String BROKER_LOCK = ".broker.lock";

    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private final Path path;
    private @Nullable ProcessLock lock;

    private StepAside(Path path) {
        this.path = path;
    }

    /** Returns once the broker has answered, or at once if there is none or the topic has no clients. */
    public static StepAside ask(TopicStore store, String name) {
        StepAside request = new StepAside(pathOf(store, name));
        try {
            if (ProcessLock.isHeld(store.path().resolve(BROKER_LOCK))
                    && store.stats(name).clients().stream().anyMatch(TopicStats.Client::alive)) {
                request.make();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (IOException | SlipringException e) {
            // The rebuild reports whatever is wrong with the topic or the directory.
        }
        return request;
    }

    private void make() throws IOException, InterruptedException {
        lock = ProcessLock.tryTake(path);
        long earlierAnswers = Files.size(path);
        Backoff backoff = new Backoff();
        backoff.start(PATIENCE);
        boolean patient = true;
        while (patient && Files.size(path) == earlierAnswers) {
            patient = backoff.pause();
        }
    }

    /** Returns whether a process is asking now, and deletes what one that died long ago left. */
    public static boolean isAsked(TopicStore store, String name) {
        Path path = pathOf(store, name);
        try {
            if (!Files.exists(path)) {
                return false;
            }
            if (ProcessLock.isHeld(path)) {
                return true;
            }
            // A new one may be about to be locked.
            if (Files.getLastModifiedTime(path).toInstant().plus(PATIENCE).isBefore(Instant.now())) {
                Files.delete(path);
            }
        } catch (IOException | SlipringException e) {
            // The request has just ended, or is not ours to read.
        }
        return false;
    }

    /** Says that the broker has done what it will. */
    public static void answer(TopicStore store, String name) {
        try {
            Files.write(pathOf(store, name), new byte[1], StandardOpenOption.APPEND, LinkOption.NOFOLLOW_LINKS);
        } catch (IOException e) {
            // The request has ended, or its maker runs out of patience and goes on.
        }
    }

    private static Path pathOf(TopicStore store, String name) {
        return store.topicPath(name).resolveSibling("." + name + ".aside");
    }

    /** Lets the broker come back. */
    @Override
    public void close() {
        if (lock != null) {
            try {
                Files.deleteIfExists(path);
            } catch (IOException e) {
                // The broker deletes it later.
            }
            lock.close();
            lock = null;
        }
    }
}
