package dev.slipring.client.internal.file;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.os.Platform;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.Names;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A directory of topics: where it is, whether it is safe to use, and what it holds. Thread-safe. */
public final class TopicDirectory {
    private static final String TOPIC_SUFFIX = ".topic";

    private final Path path;
    private final boolean perUser;

    public TopicDirectory(Path path) {
        Platform.check();
        this.path = path.toAbsolutePath();
        this.perUser = DefaultDirectory.isCandidate(this.path.normalize());
        checkSafe();
    }

    public static Path defaultPath() {
        String chosen = System.getenv("SLIPRING_DIR");
        if (chosen != null && !chosen.isEmpty()) {
            return Path.of(chosen);
        }
        DefaultDirectory own = DefaultDirectory.ofThisProcess();
        return Platform.isUserNameMadeUp() ? own.byName() : own.resolve();
    }

    public Path path() {
        return path;
    }

    public Path topicPath(String name) {
        return path.resolve(Names.check("topic", name) + TOPIC_SUFFIX);
    }

    /** Returns false only if the topic is known to be missing, so that other failures surface on attaching. */
    public boolean hasTopic(String name) {
        return !Files.notExists(topicPath(name));
    }

    public List<String> topicNames() {
        List<String> names = new ArrayList<>();
        for (String file : fileNames()) {
            String name = topicOf(file);
            if (name != null) {
                names.add(name);
            }
        }
        Collections.sort(names);
        return Collections.unmodifiableList(names);
    }

    /** Returns the topic that a file's name stands for, if any. */
    public static @Nullable String topicOf(String fileName) {
        if (!fileName.endsWith(TOPIC_SUFFIX)) {
            return null;
        }
        String name = fileName.substring(0, fileName.length() - TOPIC_SUFFIX.length());
        return Names.isValid(name) ? name : null;
    }

    public List<String> fileNames() {
        checkSafe();
        List<String> names = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(path)) {
            for (Path file : files) {
                names.add(file.getFileName().toString());
            }
        } catch (NoSuchFileException e) {
            // A directory that does not exist yet holds nothing.
        } catch (DirectoryIteratorException e) {
            throw Failures.of("list " + path, Objects.requireNonNull(e.getCause()));
        } catch (IOException e) {
            throw Failures.of("list " + path, e);
        }
        return names;
    }

    public SlipringException noSuchTopic(String name) {
        return new SlipringException(
                Reason.NOT_FOUND,
                "there is no topic '" + name + "' in " + path + ". Create it, or check the name and the directory.");
    }

    /**
     * Refuses a per-user directory that someone else could control: its name is predictable, and anyone can write to
     * its parent. That parent is sticky, so a directory that has passed cannot be swapped.
     *
     * @return false if it is the per-user directory and is missing, in which case nothing that appears in it is vetted
     */
    public boolean checkSafe() {
        if (!perUser) {
            return true;
        }
        try {
            PosixFileAttributes attributes =
                    Files.readAttributes(path, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
            if (attributes.isSymbolicLink()) {
                throw unsafe("is a symbolic link");
            }
            if (Platform.ownerId(path) != Platform.userId()) {
                throw unsafe("is owned by another user, " + attributes.owner().getName());
            }
            if (attributes.permissions().contains(PosixFilePermission.OTHERS_WRITE)) {
                throw unsafe("can be written by every user");
            }
            return true;
        } catch (NoSuchFileException e) {
            return false;
        } catch (IOException e) {
            throw Failures.of("check " + path, e);
        }
    }

    private SlipringException unsafe(String problem) {
        return new SlipringException(
                Reason.ACCESS_DENIED,
                "the default directory " + path + " " + problem
                        + ", so it is not safe to use. Remove it, or choose another with --dir or SLIPRING_DIR.");
    }
}
