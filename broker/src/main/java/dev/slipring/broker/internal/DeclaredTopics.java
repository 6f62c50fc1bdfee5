package dev.slipring.broker.internal;

import dev.slipring.broker.internal.BrokerSettings.DeclaredTopic;
import dev.slipring.client.SlipringException;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the topics of the broker's file in existence. For one thread, except for {@link #names()}. */
final class DeclaredTopics {
    private static final Logger LOG = LoggerFactory.getLogger(DeclaredTopics.class);

    private final TopicStore directory;
    private final Sharing access;
    private final Map<String, DeclaredTopic> topics = new LinkedHashMap<>();

    /** Why each topic could not be created again. Only the reason, since a message has figures that change. */
    private final Map<String, SlipringException.Reason> failures = new HashMap<>();

    DeclaredTopics(TopicStore directory, BrokerSettings settings) {
        this.directory = directory;
        this.access = settings.access();
        settings.topics().forEach(topic -> topics.put(topic.name(), topic));
    }

    Set<String> names() {
        return topics.keySet();
    }

    /** Creates those that are missing at the start, when a failure stops the broker. */
    void create() {
        for (DeclaredTopic topic : topics.values()) {
            if (directory.create(topic.name(), topic.options(), access)) {
                LOG.info("{}: created with {}", topic.name(), topic.options());
            }
        }
    }

    /** Creates those that are not among the present ones, and adds their names. */
    void restore(Set<String> present) {
        for (DeclaredTopic topic : topics.values()) {
            try {
                if (!present.contains(topic.name()) && directory.create(topic.name(), topic.options(), access)) {
                    LOG.warn("{}: created again, empty, because {} declares it", topic.name(), topic.origin());
                    present.add(topic.name());
                }
                failures.remove(topic.name());
            } catch (SlipringException e) {
                if (failures.put(topic.name(), e.reason()) != e.reason()) {
                    LOG.error(
                            "{}: {}",
                            topic.origin(),
                            String.valueOf(e.getMessage()).replace('\n', ' '));
                }
            }
        }
    }

    /** A topic that differs may be in use, so it is only reported. */
    void compare(TopicStats actual) {
        DeclaredTopic declared = topics.get(actual.name());
        if (declared != null && !actual.options().equals(declared.options())) {
            LOG.error(
                    "{}: topic '{}' exists with another geometry, and is left as it is. It has {}. The file asks for"
                            + " {}. Change the file and restart the broker, or use 'slipring topic resize'.",
                    declared.origin(),
                    declared.name(),
                    actual.options(),
                    declared.options());
        }
    }
}
