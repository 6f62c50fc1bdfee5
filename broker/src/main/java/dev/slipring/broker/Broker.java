package dev.slipring.broker;

import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats.Role;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.slf4j.LoggerFactory;

/**
 * A broker inside your own program. It creates and resizes topics, and while it is open it cleans up after their dead
 * clients and keeps their last values. Messages never pass through it, and topics outlast it. Any number may share a
 * directory. Thread-safe.
 *
 * <pre>{@code
 * try (Broker broker = Broker.embedded()) {
 *     broker.ensureTopic("ticks");
 * }
 * }</pre>
 */
public final class Broker implements AutoCloseable {
    private final Slipring slipring;
    private final TopicStore store;
    private final Sharing access;
    private final Map<String, Topic> supervised = new HashMap<>();
    private boolean closed;

    private Broker(Path directory, Sharing access) {
        this.slipring = Slipring.connect(directory);
        this.store = new TopicStore(directory);
        this.access = access;
    }

    /** Starts a broker on {@link Slipring#defaultDirectory()}. */
    public static Broker embedded() {
        return embedded(Slipring.defaultDirectory());
    }

    /** Starts a broker on a directory. What it creates, the directory included, is private to the user. */
    public static Broker embedded(Path directory) {
        return new Broker(directory, Sharing.PRIVATE);
    }

    /**
     * Starts a broker whose new topics every member of a Unix group can use, and so also spoil. A directory that is
     * missing or empty is opened to the group too; any other must be so already.
     */
    public static Broker embedded(Path directory, String unixGroup) {
        return new Broker(directory, Sharing.withGroup(unixGroup));
    }

    /** Returns the directory, as an absolute path. */
    public Path directory() {
        return slipring.directory();
    }

    /** Creates a topic with the default geometry, unless there is one of that name, whatever its geometry. */
    public synchronized void ensureTopic(String name) {
        create(name, TopicOptions.defaults());
    }

    /**
     * Creates a topic, unless there is one of that name and geometry. Of several processes that race to, one does.
     *
     * @return whether this call created it
     * @throws SlipringException if the topic exists with another geometry, or the file system has no room for it
     */
    public synchronized boolean ensureTopic(String name, TopicOptions options) {
        boolean created = create(name, options);
        Topic topic = supervised.get(name);
        if (topic != null && !topic.options().equals(options)) {
            throw new SlipringException(
                    Reason.ALREADY_EXISTS,
                    "topic '" + name + "' already exists with another geometry.\nIt has " + topic.options()
                            + ".\nYou asked for " + options + ".\nUse another name, resize it, or delete it first.");
        }
        return created;
    }

    private boolean create(String name, TopicOptions options) {
        checkOpen();
        boolean created = store.create(name, options, access);
        supervise(name);
        return created;
    }

    /** Attaches afresh, in case the file was replaced, and only then lets go, so that last values are always kept. */
    private void supervise(String name) {
        Topic topic = slipring.attach(name);
        try {
            TopicStore.keepLastValues(topic);
        } catch (SlipringException e) {
            if (e.reason() != Reason.LIMIT_REACHED) {
                topic.close();
                throw e;
            }
            Topic earlier = supervised.get(name);
            if (earlier != null && earlier.id() == topic.id()) {
                topic.close();
                return;
            }
            // The topic is there, and the caller may only want to publish to it.
            LoggerFactory.getLogger(Broker.class).warn("this broker cannot keep last values: {}", e.getMessage());
        }
        stopSupervising(name);
        supervised.put(name, topic);
    }

    /**
     * Changes a topic's geometry. It keeps its id, its positions, its durable subscriptions and groups with their
     * unfinished jobs, its last values, and as many of its newest messages as fit. Whoever is attached to it gets
     * {@link Reason#TOPIC_GONE}, and can attach again. If this process is killed, the topic has the old geometry or the
     * new.
     *
     * <p>The file system needs room for the old file and the new one at once.
     *
     * @throws SlipringException with nothing changed: {@link Reason#IN_USE} if a publisher or subscription is open, or
     *     another broker keeps its last values; {@link Reason#LIMIT_REACHED} if something that is unread or unfinished,
     *     a name or a last value would not fit; {@link Reason#NO_SPACE} if there is no room
     */
    public synchronized void resizeTopic(String name, TopicOptions options) {
        checkOpen();
        Objects.requireNonNull(options);
        // Our keeper of last values is a client too. It stays for a publisher, for which the resize will be refused.
        boolean letGo = supervised.containsKey(name) && !hasPublisher(name);
        if (letGo) {
            stopSupervising(name);
        }
        try {
            store.rebuild(name, before -> options);
        } catch (RuntimeException e) {
            if (letGo) {
                superviseAfter(e, name);
            }
            throw e;
        }
        supervise(name);
    }

    private boolean hasPublisher(String name) {
        return store.stats(name).clients().stream()
                .anyMatch(client -> client.alive()
                        && (client.role() == Role.PUBLISHER || client.role() == Role.EXCLUSIVE_PUBLISHER));
    }

    private void superviseAfter(RuntimeException failure, String name) {
        try {
            supervise(name);
        } catch (RuntimeException e) {
            failure.addSuppressed(e);
        }
    }

    /**
     * Deletes a topic with all its messages and subscriptions.
     *
     * @param force whether to delete one that is damaged or has live clients, which then fail within a second
     * @throws SlipringException if there is no such topic, or it needs {@code force}
     */
    public synchronized void deleteTopic(String name, boolean force) {
        checkOpen();
        store.delete(name, force);
        stopSupervising(name);
    }

    private void stopSupervising(String name) {
        Topic topic = supervised.remove(name);
        if (topic != null) {
            topic.close();
        }
    }

    private void checkOpen() {
        if (closed) {
            throw new IllegalStateException("the broker of " + directory() + " is closed");
        }
    }

    @Override
    public String toString() {
        return "Broker[directory=" + directory() + "]";
    }

    /** Stops supervising. Topics and their clients carry on. */
    @Override
    public synchronized void close() {
        closed = true;
        supervised.clear();
        slipring.close();
    }
}
