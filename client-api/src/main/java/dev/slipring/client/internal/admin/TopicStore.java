package dev.slipring.client.internal.admin;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.file.Replacers;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.FileSystemLimits;
import dev.slipring.client.internal.os.Platform;
import dev.slipring.client.internal.rebuild.Formats;
import dev.slipring.client.internal.rebuild.Rebuild;
import dev.slipring.client.internal.support.CheckReport;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.RebuildReport;
import dev.slipring.client.internal.wake.StepAside;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.UnaryOperator;
import org.agrona.concurrent.UnsafeBuffer;

/** A directory of topics as brokers and tools see it. Any number of processes may do so at once. Thread-safe. */
public final class TopicStore {
    private final TopicDirectory directory;
    private final Tidier tidier;

    public TopicStore(Path directory) {
        this.directory = new TopicDirectory(directory);
        this.tidier = new Tidier(this.directory);
    }

    /** Returns the length of the file that a new topic has. */
    public static long fileBytes(TopicOptions options) {
        return new TopicLayout(options).fileBytes();
    }

    /** Returns the id of the user who owns what this process creates. */
    public static int userId() throws IOException {
        return Platform.userId();
    }

    /** See {@link AttachedTopic#keepLastValues}. */
    public static void keepLastValues(Topic topic) {
        ((AttachedTopic) topic).keepLastValues();
    }

    /** See {@link StepAside#offerAsBroker}. */
    public static void offerToStepAside(Topic topic) {
        AttachedTopic attached = (AttachedTopic) topic;
        attached.call(() -> {
            StepAside.offerAsBroker(attached.shared());
            return topic;
        });
    }

    /** Returns whether a rebuilder, perhaps a dead one, has asked a topic's subscribers to step aside. */
    public static boolean isAskedToStepAside(Topic topic) {
        AttachedTopic attached = (AttachedTopic) topic;
        return attached.call(() -> StepAside.request(attached.shared()) != 0);
    }

    public Path path() {
        return directory.path();
    }

    public Path topicPath(String name) {
        return directory.topicPath(name);
    }

    public List<String> topicNames() {
        return directory.topicNames();
    }

    public TopicStats stats(String name) {
        return Formats.stats(directory, name);
    }

    /** Runs recovery on a topic and verifies its file. */
    public CheckReport check(String name) {
        return Formats.check(directory, name);
    }

    /** See {@link Rebuild#run}. */
    public RebuildReport rebuild(String name, UnaryOperator<TopicOptions> change) {
        return Rebuild.run(directory, name, change);
    }

    /** Returns whether a process is rebuilding or deleting a topic that this one can read. */
    public boolean isBeingReplaced(String name) {
        try (TopicFile file = TopicFile.open(directory, name, false)) {
            TopicLock lock = file.observeLock();
            if (lock == null) {
                return false;
            }
            try {
                return lock.isAlive(TopicLock.REPLACER);
            } finally {
                lock.release();
            }
        } catch (SlipringException e) {
            return false;
        }
    }

    /** Maps a topic's file for reading. The mapping is the caller's to free. */
    public UnsafeBuffer map(String name) {
        try (TopicFile file = TopicFile.open(directory, name, false);
                FileChannel channel = FileChannel.open(file.path(), StandardOpenOption.READ)) {
            return new UnsafeBuffer(
                    channel.map(FileChannel.MapMode.READ_ONLY, 0, file.buffer().capacity()));
        } catch (IOException e) {
            throw TopicFile.failure("map topic '" + name + "'", directory.path(), e);
        }
    }

    /** Creates a topic, and the directory if need be, or returns false if the name is taken. */
    public boolean create(String name, TopicOptions options, Sharing sharing) {
        return create(name, options, sharing, channel -> {});
    }

    /** As {@link #create(String, TopicOptions, Sharing)}, with more written to the file before anybody sees it. */
    public boolean create(String name, TopicOptions options, Sharing sharing, Draft.Content extra) {
        Path path = directory.topicPath(name);
        TopicHeader header = new TopicHeader(ThreadLocalRandom.current().nextLong(), new TopicLayout(options));
        if (directory.checkSafe() && Files.exists(path)) {
            return false;
        }
        prepareDirectory(sharing);
        tidier.tidyNowAndThen();
        Room room = new Room(directory, tidier, header.layout().fileBytes());
        while (true) {
            try {
                if (room.make()) {
                    return write(name, header, sharing, extra);
                }
            } catch (IOException e) {
                if (!room.explains(e)) {
                    throw TopicFile.failure("create topic '" + name + "'", directory.path(), e);
                }
            }
            // A rival's copy of the same topic may be what took the space.
            boolean worthATry = room.outwaitRivals();
            if (Files.exists(path)) {
                return false;
            }
            if (!worthATry) {
                throw room.refusal(name);
            }
        }
    }

    private boolean write(String name, TopicHeader header, Sharing sharing, Draft.Content extra) throws IOException {
        boolean created = Draft.create(directory.topicPath(name), sharing.access, channel -> {
            Draft.reserve(channel, header.layout().fileBytes());
            for (ByteBuffer encoded = header.encode(); encoded.hasRemaining(); ) {
                channel.write(encoded, encoded.position());
            }
            extra.writeTo(channel);
        });
        if (created && FileSystemLimits.isSticky(directory.path())) {
            createLockFile(name);
        }
        return created;
    }

    /** In a sticky directory we could not delete the one that another user would make on attaching. */
    private void createLockFile(String name) {
        try (TopicFile file = TopicFile.openAsItIs(directory, name, true)) {
            file.openLock().release();
        } catch (SlipringException e) {
            // The topic has been created. Whoever attaches makes the lock file, or is told why not.
        }
    }

    /** Creates the directory if it is missing. One that holds anything is never opened to more users. */
    public void prepareDirectory(Sharing sharing) {
        Access access = sharing.access;
        try {
            // Asked twice: a rival may open the directory to the group, and then put something there.
            if (access.wouldWiden(path()) && !directory.fileNames().isEmpty() && access.wouldWiden(path())) {
                throw new SlipringException(
                        Reason.ACCESS_DENIED,
                        "cannot share topics in " + directory.path() + ": the group may not write to that directory."
                                + " Use a new directory, or open this one to the group with chgrp and chmod g+rwx.");
            }
            directory.checkSafe();
            access.createDirectory(directory.path());
        } catch (IOException e) {
            throw Failures.of("create the directory " + directory.path(), e);
        }
        directory.checkSafe();
    }

    /**
     * Deletes a topic, after which no publish to it succeeds. Without {@code force}, one that has live clients or
     * cannot be read is refused.
     */
    public void delete(String name, boolean force) {
        Deletion deletion = new Deletion(directory, tidier, name);
        if (!directory.checkSafe()) {
            throw directory.noSuchTopic(name);
        }
        if (!force) {
            long live = Formats.stats(directory, name).clients().stream()
                    .filter(client -> client.alive() && client.role() != TopicStats.Role.BROKER)
                    .count();
            if (live > 0) {
                throw new SlipringException(
                        Reason.IN_USE,
                        "topic '" + name + "' is in use by " + live + (live == 1 ? " client" : " clients")
                                + ". Stop them, or delete it with --force.");
            }
        }
        Replacers.outwait(() -> {
            deletion.run();
            return name;
        });
    }

    /** Deletes what dead creators and deleted topics left behind, as far as permissions allow. */
    public void tidy() {
        tidier.tidy();
    }
}
