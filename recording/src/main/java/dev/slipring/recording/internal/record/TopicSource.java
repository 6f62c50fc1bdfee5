package dev.slipring.recording.internal.record;

import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.RecorderSlot;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.read.Segments;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Attaches to the topic that is recorded, and creates it as it was if it is missing. */
final class TopicSource implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(TopicSource.class);
    private static final int GROUP_READ = 0b100_000;

    final String name;

    private final Slipring slipring;
    private final TopicStore store;
    private final String subscription;
    private Description.@Nullable Source known;

    TopicSource(Path topics, String name, Segments segments) throws IOException {
        Description description = segments.newestDescription();
        Path directory = segments.layout.directory();
        this.known = description == null ? null : description.source();
        if (known != null && !known.topic().equals(name)) {
            throw new SlipringException(
                    Reason.ALREADY_EXISTS,
                    directory + " has a recording of topic '" + known.topic() + "', not of '" + name
                            + "'. Give each topic a directory of its own.");
        }
        // By its path, so that a recording that is deleted and begun again leaves no subscription behind.
        this.subscription = known != null
                ? known.subscription()
                : RecorderSlot.PREFIX
                        + HexFormat.of()
                                .toHexDigits(directory.toRealPath().toString().hashCode());
        this.name = name;
        this.store = new TopicStore(topics);
        this.slipring = Slipring.connect(topics);
    }

    String subscription() {
        return subscription;
    }

    boolean exists() {
        return Files.exists(store.topicPath(name));
    }

    Topic attach() throws IOException {
        if (!exists()) {
            create();
        }
        return slipring.attach(name);
    }

    private void create() throws IOException {
        if (known == null) {
            store.create(name, TopicOptions.defaults(), Sharing.PRIVATE);
            return;
        }
        boolean newDirectory = Files.notExists(store.path());
        Sharing sharing = known.group() == Description.NO_GROUP
                ? Sharing.PRIVATE
                : Sharing.withGroup(Integer.toString(known.group()));
        if (store.create(name, known.options(), sharing)) {
            LOG.info("created topic '{}' again as it was: {}", name, known.options());
            if (known.owner() != 0 && TopicStore.userId() == 0) {
                Files.setAttribute(store.topicPath(name), "unix:uid", known.owner(), LinkOption.NOFOLLOW_LINKS);
                if (newDirectory) {
                    Files.setAttribute(store.path(), "unix:uid", known.owner(), LinkOption.NOFOLLOW_LINKS);
                }
            }
        }
    }

    Description.Source describe(Topic topic) throws IOException {
        Map<String, Object> file = Files.readAttributes(store.topicPath(name), "unix:ino,uid,gid,mode");
        boolean shared = (number(file, "mode").intValue() & GROUP_READ) != 0;
        known = new Description.Source(
                name,
                topic.options(),
                subscription,
                number(file, "ino").longValue(),
                number(file, "uid").intValue(),
                shared ? number(file, "gid").intValue() : Description.NO_GROUP);
        return known;
    }

    private static Number number(Map<String, Object> attributes, String name) {
        return (Number) Objects.requireNonNull(attributes.get(name));
    }

    @Override
    public void close() {
        slipring.close();
    }
}
