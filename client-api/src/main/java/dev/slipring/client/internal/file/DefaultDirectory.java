package dev.slipring.client.internal.file;

import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.Platform;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Finds a user's own directory of topics, {@code slipring-NAME}.
 *
 * <p>Containers that share {@code /dev/shm} and a user id may know that user by different names, or by none. So they
 * meet at {@code slipring-UID}, which the first of them makes in one atomic step: as a symbolic link to its own
 * directory if it has a name, and otherwise as the directory itself. The others follow.
 *
 * @param parent where the directories lie
 * @param name the user's name, or the id where there is none
 * @param id the user's id
 */
public record DefaultDirectory(Path parent, String name, int id) {
    private static final String PREFIX = "slipring-";

    static DefaultDirectory ofThisProcess() {
        return new DefaultDirectory(usualParent(), Platform.userName(), Platform.userId());
    }

    private static Path usualParent() {
        Path shm = Path.of("/dev/shm");
        return Files.isDirectory(shm)
                ? shm
                : Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath();
    }

    /** Returns whether a path is one that this user's default can be. It changes nothing. */
    static boolean isCandidate(Path path) {
        if (!usualParent().equals(path.getParent())) {
            return false;
        }
        DefaultDirectory own = ofThisProcess();
        return path.equals(own.byName()) || path.equals(own.byId()) || path.equals(own.agreed());
    }

    Path byName() {
        return parent.resolve(PREFIX + name);
    }

    private Path byId() {
        return parent.resolve(PREFIX + Integer.toUnsignedString(id));
    }

    /** Returns the directory, which need not exist, and settles it for the user's other processes. */
    public Path resolve() {
        Path own = byName();
        if (!Files.exists(byId(), LinkOption.NOFOLLOW_LINKS)) {
            propose();
        }
        Path agreed = agreed();
        if (agreed == null || agreed.equals(own)) {
            return own;
        }
        if (own.equals(byId()) || !holdsTopics(own)) {
            return agreed;
        }
        LoggerFactory.getLogger(DefaultDirectory.class)
                .warn(
                        "using {}, which holds topics, while processes that know this user by another name or none"
                                + " use {}. Set SLIPRING_DIR for all of them.",
                        own,
                        agreed);
        return own;
    }

    private void propose() {
        try {
            if (byName().equals(byId())) {
                Access.PRIVATE.createDirectory(byId());
            } else {
                Files.createSymbolicLink(byId(), byName().getFileName());
            }
        } catch (IOException e) {
            // Another process was first, or nothing can be made here, which creating a topic will say.
        }
    }

    /** Returns where {@code slipring-UID} leads, or null if it is missing or is not this user's own work. */
    private @Nullable Path agreed() {
        try {
            if (Platform.ownerId(byId()) != id) {
                return null;
            }
            if (!Files.isSymbolicLink(byId())) {
                return Files.isDirectory(byId()) ? byId() : null;
            }
            Path target = Files.readSymbolicLink(byId());
            boolean sibling = target.getParent() == null && target.toString().startsWith(PREFIX);
            return sibling ? parent.resolve(target) : null;
        } catch (IOException e) {
            return null;
        }
    }

    private static boolean holdsTopics(Path directory) {
        String[] files = directory.toFile().list((unused, file) -> TopicDirectory.topicOf(file) != null);
        return files != null && files.length > 0;
    }
}
