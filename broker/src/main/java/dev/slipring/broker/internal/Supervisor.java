package dev.slipring.broker.internal;

import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.admin.TopicStore;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps every usable topic of a directory attached, which is all it takes to have it swept, and logs what happens
 * there. For one thread, except for {@link #forEachTopic}.
 */
final class Supervisor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Supervisor.class);

    /** How often to tidy the directory, and to try again a topic that failed and whose file has not changed. */
    private static final int CHORE_ROUNDS = 10;

    private record Watched(
            Topic topic,
            ClientLog clients,
            TroubleLog troubles,
            @Nullable LockedMemory memory) {}

    /** Why a topic cannot be used, and the attributes that its file had then. */
    private record Fault(String message, Map<String, Object> file) {}

    private final TopicStore directory;
    private final DeclaredTopics declared;
    private final Slipring slipring;
    private final boolean lockMemory;
    private final List<BrokerExtension> extensions;
    private final Map<String, Watched> watched = new ConcurrentHashMap<>();
    private final Map<String, Fault> unusable = new ConcurrentHashMap<>();
    private final Set<String> withoutKeeper = new HashSet<>();

    /** The topics that the broker has left while they are rebuilt. */
    private final Set<String> left = new HashSet<>();

    private long rounds;
    private boolean dropped;

    Supervisor(TopicStore directory, DeclaredTopics declared, BrokerSettings settings) {
        this.directory = directory;
        this.declared = declared;
        this.extensions = settings.extensions();
        this.slipring = Slipring.connect(directory.path());
        this.lockMemory = settings.lockMemory();
    }

    void round() {
        boolean chores = rounds % CHORE_ROUNDS == 0;
        Set<String> names = new HashSet<>(directory.topicNames());
        unusable.keySet().retainAll(names);
        for (String name : watched.keySet()) {
            if (!names.contains(name)) {
                LOG.info("topic '{}' was deleted", name);
                drop(name);
            }
        }
        declared.restore(names);
        comeBack();
        for (String name : names) {
            if (left.contains(name)) {
                continue;
            }
            Watched topic = watched.get(name);
            Fault fault = unusable.get(name);
            if (topic != null) {
                look(name, topic);
            } else if (fault == null || chores || !fault.file().equals(attributes(name))) {
                pickUp(name);
            }
        }
        if (chores || dropped) {
            directory.tidy();
        }
        dropped = false;
        rounds++;
    }

    private void stepAside(String name) {
        LOG.info("{}: leaving it while it is rebuilt", name);
        left.add(name);
        extensions.forEach(extension -> extension.suspend(name));
        drop(name);
    }

    private void comeBack() {
        for (String name : List.copyOf(left)) {
            if (!directory.isBeingReplaced(name)) {
                left.remove(name);
                extensions.forEach(extension -> extension.resume(name));
            }
        }
    }

    private void look(String name, Watched topic) {
        try {
            if (TopicStore.isAskedToStepAside(topic.topic()) && directory.isBeingReplaced(name)) {
                stepAside(name);
                return;
            }
            keepLastValues(topic.topic());
            TopicStats stats = topic.topic().stats();
            topic.clients().update(stats);
            topic.troubles().update(stats);
        } catch (RuntimeException | InternalError e) {
            drop(name);
            if (e instanceof SlipringException failure && failure.reason() == Reason.TOPIC_GONE) {
                LOG.warn("{}", describe(name, e));
                pickUp(name);
            } else {
                noteFault(name, e, attributes(name));
            }
        }
    }

    private void pickUp(String name) {
        Map<String, Object> file = attributes(name);
        Topic topic = null;
        TopicStats stats;
        try {
            topic = slipring.attach(name);
            TopicStore.offerToStepAside(topic);
            keepLastValues(topic);
            stats = topic.stats();
        } catch (RuntimeException | InternalError e) {
            if (topic != null) {
                detach(topic);
            }
            if (!(e instanceof SlipringException failure && failure.reason() == Reason.NOT_FOUND)) {
                noteFault(name, e, file);
            }
            return;
        }
        LOG.info("{}: supervising", name);
        declared.compare(stats);
        TroubleLog troubles = new TroubleLog(LOG::info, LOG::warn);
        troubles.update(stats);
        watched.put(name, new Watched(topic, new ClientLog(stats, LOG::info, LOG::warn), troubles, lock(name)));
        unusable.remove(name);
    }

    /** This takes a subscription slot, so where none is free it is tried again in each round. */
    private void keepLastValues(Topic topic) {
        try {
            TopicStore.keepLastValues(topic);
            if (withoutKeeper.remove(topic.name())) {
                LOG.info("{}: keeping last values", topic.name());
            }
        } catch (SlipringException e) {
            if (e.reason() != Reason.LIMIT_REACHED) {
                throw e;
            }
            if (withoutKeeper.add(topic.name())) {
                LOG.warn("{}: cannot keep last values yet: {}", topic.name(), e.getMessage());
            }
        }
    }

    /** A refusal in the first round stops the broker, while its operator is watching. Later it is only logged. */
    private @Nullable LockedMemory lock(String name) {
        try {
            return lockMemory ? LockedMemory.of(directory, name) : null;
        } catch (SlipringException e) {
            if (rounds == 0 && e.reason() != Reason.NOT_FOUND) {
                throw e;
            }
            LOG.error("{}", e.getMessage());
            return null;
        }
    }

    private void drop(String name) {
        withoutKeeper.remove(name);
        Watched topic = watched.remove(name);
        if (topic != null) {
            detach(topic.topic());
            if (topic.memory() != null) {
                topic.memory().close();
            }
        }
    }

    private void detach(Topic topic) {
        dropped = true;
        try {
            topic.close();
        } catch (RuntimeException | InternalError e) {
            // The keeper of last values gives back its slot in a file that may be damaged by now.
            LOG.warn("{}", describe(topic.name(), e));
        }
    }

    private void noteFault(String name, Throwable failure, Map<String, Object> file) {
        Fault fault = new Fault(describe(name, failure), file);
        Fault earlier = unusable.put(name, fault);
        if (earlier == null || !earlier.message().equals(fault.message())) {
            LOG.error("{}: not supervised: {}", name, fault.message());
        }
    }

    /** An {@link InternalError} is how the JVM reports a read from a mapping whose file has been cut short. */
    private static String describe(String name, Throwable failure) {
        return failure instanceof SlipringException
                ? String.valueOf(failure.getMessage()).replace('\n', ' ')
                : "topic '" + name + "' cannot be read: " + failure;
    }

    private Map<String, Object> attributes(String name) {
        try {
            return Files.readAttributes(directory.topicPath(name), "unix:ino,size,mode,uid,gid");
        } catch (IOException e) {
            return Map.of();
        }
    }

    /** Shows each topic by name, with null for one that cannot be used or is declared and missing. Thread-safe. */
    void forEachTopic(BiConsumer<String, @Nullable Topic> action) {
        Set<String> names = new HashSet<>(declared.names());
        names.addAll(unusable.keySet());
        names.addAll(watched.keySet());
        for (String name : names) {
            Watched topic = watched.get(name);
            action.accept(name, topic == null ? null : topic.topic());
        }
    }

    @Override
    public void close() {
        watched.keySet().forEach(this::drop);
        slipring.close();
    }
}
