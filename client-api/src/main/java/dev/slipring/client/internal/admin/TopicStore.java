package dev.slipring.client.internal.admin;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.file.SideFiles;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.inspect.Checker;
import dev.slipring.client.internal.inspect.StatsReader;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.Platform;
import dev.slipring.client.internal.support.CheckReport;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.Sizes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.agrona.concurrent.UnsafeBuffer;

/** A directory of topics as brokers and tools see it. Any number of processes may do so at once. Thread-safe. */
public final class TopicStore {
    private final TopicDirectory directory;

    public TopicStore(Path directory) {
        this.directory = new TopicDirectory(directory);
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
        return StatsReader.read(directory, name);
    }

    /** Runs recovery on a topic and verifies its file. */
    public CheckReport check(String name) {
        return Checker.check(directory, name);
    }

    /** Maps a topic's file for reading. The mapping is the caller's to free. */
    public UnsafeBuffer map(String name) {
        return TopicFile.open(directory, name, false).buffer();
    }

    /** Creates a topic, and the directory if need be, or returns false if the name is taken. */
    public boolean create(String name, TopicOptions options, Sharing sharing) {
        Path path = directory.topicPath(name);
        TopicHeader header = new TopicHeader(ThreadLocalRandom.current().nextLong(), new TopicLayout(options));
        int bytes = header.layout().fileBytes();
        if (directory.checkSafe() && Files.exists(path)) {
            return false;
        }
        prepareDirectory(sharing);
        tidy();
        try {
            if (freeBytes() < bytes) {
                return failUnlessCreated(name, bytes);
            }
            return Draft.create(path, sharing.access, channel -> {
                Draft.reserve(channel, bytes);
                for (ByteBuffer encoded = header.encode(); encoded.hasRemaining(); ) {
                    channel.write(encoded, encoded.position());
                }
            });
        } catch (IOException e) {
            if (freeBytes() < bytes || String.valueOf(e.getMessage()).contains("No space left")) {
                return failUnlessCreated(name, bytes);
            }
            throw Failures.of("create topic '" + name + "'", e);
        }
    }

    /** Creates the directory if it is missing. One that holds anything is never opened to more users. */
    public void prepareDirectory(Sharing sharing) {
        Access access = sharing.access;
        try {
            if (access.wouldWiden(directory.path()) && !directory.fileNames().isEmpty()) {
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

    /** A rival's copy of the same topic may be what took the space. */
    private boolean failUnlessCreated(String name, int bytes) {
        if (Files.exists(directory.topicPath(name))) {
            return false;
        }
        long free = freeBytes();
        throw new SlipringException(
                Reason.NO_SPACE,
                "cannot create topic '" + name + "': it needs " + Sizes.format(bytes) + " (" + bytes + " bytes) and "
                        + directory.path() + " has " + Sizes.format(free) + " (" + free + " bytes) free.\n"
                        + "Use a smaller --arena or fewer --cells, another --dir, or a larger --shm-size for the"
                        + " container.");
    }

    private long freeBytes() {
        return directory.path().toFile().getUsableSpace();
    }

    /** Deletes a topic. Without {@code force}, one that has live clients or cannot be read is refused. */
    public void delete(String name, boolean force) {
        Path path = directory.topicPath(name);
        if (!directory.checkSafe()) {
            throw directory.noSuchTopic(name);
        }
        if (!force) {
            long live = StatsReader.read(directory, name).clients().stream()
                    .filter(client -> client.alive() && client.role() != TopicStats.Role.BROKER)
                    .count();
            if (live > 0) {
                throw new SlipringException(
                        Reason.IN_USE,
                        "topic '" + name + "' is in use by " + live + (live == 1 ? " client" : " clients")
                                + ". Stop them, or delete it with --force.");
            }
        }
        try {
            Files.delete(path);
        } catch (NoSuchFileException e) {
            throw directory.noSuchTopic(name);
        } catch (IOException e) {
            throw Failures.of("delete topic '" + name + "'", e);
        }
        tidy();
    }

    /** Deletes what dead creators and deleted topics left behind, as far as permissions allow. */
    public void tidy() {
        // Side files are made after their topic, so the topic of each one listed here is found below, or is gone.
        List<String> files = directory.fileNames();
        Set<String> keys = new HashSet<>();
        boolean allKeysKnown = true;
        for (String name : directory.topicNames()) {
            try {
                keys.add(TopicFile.keyOf(directory, name));
            } catch (SlipringException e) {
                allKeysKnown &= e.reason() == Reason.NOT_FOUND;
            }
        }
        for (String file : files) {
            String key = SideFiles.keyOf(file);
            try {
                if (Draft.isDraft(file)) {
                    Draft.deleteIfAbandoned(directory.path().resolve(file));
                } else if (key != null && allKeysKnown && !keys.contains(key)) {
                    Files.deleteIfExists(directory.path().resolve(file));
                }
            } catch (IOException e) {
                // Gone already, or another user's. Either way it harms nobody.
            }
        }
    }
}
