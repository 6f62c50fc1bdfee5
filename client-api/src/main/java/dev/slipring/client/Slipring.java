package dev.slipring.client;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.file.Replacers;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.rebuild.Formats;
import dev.slipring.client.internal.rebuild.Rebuild;
import dev.slipring.client.internal.support.Backoff;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A connection to a directory of topics. Thread-safe.
 *
 * <pre>{@code
 * try (Slipring slipring = Slipring.connect()) {
 *     Topic topic = slipring.attach("ticks");
 *     topic.publisher().publish(tag, payload, Duration.ofSeconds(1));
 * }
 * }</pre>
 *
 * <p>Topics are created by a broker, embedded or standalone, but nothing else needs one to be running. A topic's name
 * has 1 to 64 ASCII letters, digits, dots, dashes and underscores, and does not begin with a dot or a dash.
 *
 * <p>The JVM needs {@code --add-opens java.base/jdk.internal.misc=ALL-UNNAMED}.
 */
public final class Slipring implements AutoCloseable {
    private final TopicDirectory directory;
    private final Set<AttachedTopic> topics = new HashSet<>();
    private boolean closed;

    private Slipring(TopicDirectory directory) {
        this.directory = directory;
    }

    /**
     * Returns the directory in the environment variable {@code SLIPRING_DIR}, or else {@code /dev/shm/slipring-$USER},
     * or that name in the temp folder where there is no {@code /dev/shm}. Processes that know one user id by different
     * names, or by none, all get the directory of the first to ask, which leaves {@code slipring-UID} there to say so.
     */
    public static Path defaultDirectory() {
        return TopicDirectory.defaultPath();
    }

    /** Connects to {@link #defaultDirectory()}. */
    public static Slipring connect() {
        return connect(defaultDirectory());
    }

    /** Connects to a directory, which need not exist yet. */
    public static Slipring connect(Path directory) {
        return new Slipring(new TopicDirectory(directory));
    }

    /** Returns the directory, as an absolute path. */
    public Path directory() {
        return directory.path();
    }

    /** Returns the names of the directory's topics, sorted. */
    public List<String> topics() {
        return directory.topicNames();
    }

    /**
     * Attaches to a topic. Each call returns an object of its own. A topic that release 0.1.0 wrote is upgraded first,
     * which fails with {@link SlipringException.Reason#IN_USE} while that release has clients of it.
     *
     * @throws SlipringException if there is no such topic, or its file cannot be used
     */
    public Topic attach(String name) {
        return Replacers.outwait(() -> tryAttach(name, Rebuild.PATIENCE));
    }

    private Topic tryAttach(String name, Duration patience) {
        AttachedTopic topic = AttachedTopic.attach(directory, name, patience, this::forget);
        synchronized (topics) {
            if (!closed) {
                topics.add(topic);
                return topic;
            }
        }
        topic.close();
        throw new IllegalStateException("the connection to " + directory() + " is closed");
    }

    /** As {@link #attach(String)}, waiting for the topic to be created, or for others to let it be upgraded. */
    public Topic attach(String name, Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        Backoff backoff = new Backoff();
        backoff.start(timeout);
        while (true) {
            SlipringException busy = null;
            try {
                if (directory.hasTopic(name) || isClosed()) {
                    return tryAttach(name, Duration.ZERO);
                }
            } catch (SlipringException e) {
                // An interrupt closes the channel that is in use, which shows as a failure of I/O.
                Backoff.checkInterrupt();
                if (e.reason() == Reason.IN_USE) {
                    busy = e;
                } else if (e.reason() != Reason.NOT_FOUND || isClosed()) {
                    throw e;
                }
            }
            if (!backoff.pause()) {
                throw busy != null
                        ? busy
                        : new SlipringException(
                                Reason.TIMED_OUT,
                                "topic '" + name + "' did not appear in " + directory() + " within "
                                        + timeout.toMillis() + " ms");
            }
        }
    }

    /** Reads a topic's state without attaching. This needs only permission to read. */
    public TopicStats stats(String name) {
        return Formats.stats(directory, name);
    }

    /** Closes every topic attached through this connection. */
    @Override
    public void close() {
        List<AttachedTopic> open;
        synchronized (topics) {
            closed = true;
            open = List.copyOf(topics);
        }
        AttachedTopic.closeAll(open);
    }

    private boolean isClosed() {
        synchronized (topics) {
            return closed;
        }
    }

    private void forget(Topic topic) {
        synchronized (topics) {
            topics.remove(topic);
        }
    }

    @Override
    public String toString() {
        return "Slipring[directory=" + directory() + "]";
    }
}
