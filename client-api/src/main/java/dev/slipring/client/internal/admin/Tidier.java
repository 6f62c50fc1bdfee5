package dev.slipring.client.internal.admin;

import dev.slipring.client.internal.file.SideFiles;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.LockFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Deletes what dead creators and deleted topics left in a directory, as far as permissions allow. Thread-safe.
 *
 * <p>To tell whose a side file is takes a read of every topic. A creation or deletion does that only where it is cheap
 * or sure to find something, so that its cost does not grow with the directory.
 */
final class Tidier {
    private static final int FEW_TOPICS = 8;
    private static final int FILES_LISTED_PER_CALL = 16;

    private final TopicDirectory directory;
    private final AtomicInteger callsUntilListing = new AtomicInteger();

    Tidier(TopicDirectory directory) {
        this.directory = directory;
    }

    /** Tidies in passing: at the first call, and then the less often the more files there are. */
    void tidyNowAndThen() {
        if (callsUntilListing.decrementAndGet() < 0) {
            tidyCheaply(directory.fileNames());
        }
    }

    /** Deletes the side files of a topic that has gone, and tidies in passing. */
    void tidyAfter(SideFiles gone) {
        List<String> files = new TopicDirectory(gone.directory()).fileNames();
        for (String file : files) {
            if (gone.key().equals(SideFiles.keyOf(file))) {
                delete(gone.directory().resolve(file));
            }
        }
        tidyNowAndThen();
    }

    private void tidyCheaply(List<String> files) {
        callsUntilListing.set(files.size() / FILES_LISTED_PER_CALL);
        int topics = 0;
        int locks = 0;
        for (String file : files) {
            topics += TopicDirectory.topicOf(file) != null ? 1 : 0;
            locks += SideFiles.keyOf(file) != null && SideFiles.isLock(file) ? 1 : 0;
        }
        deleteDrafts(files, true);
        if (topics <= FEW_TOPICS || locks > topics) {
            deleteOrphans(files);
        }
    }

    void tidy() {
        deleteLeftovers(false);
    }

    /** Deletes all that takes up space. */
    void freeSpace() {
        deleteLeftovers(true);
    }

    private void deleteLeftovers(boolean sparesNew) {
        List<String> files = directory.fileNames();
        deleteDrafts(files, sparesNew);
        deleteOrphans(files);
    }

    /** Deletes abandoned drafts, and returns whether there were any drafts at all. */
    boolean lookAtDrafts() {
        List<String> files = directory.fileNames();
        deleteDrafts(files, true);
        return files.stream().anyMatch(Draft::isDraft);
    }

    /** A draft that loses its name just as it is begun is filled all the same, and nobody sees what takes the space. */
    private void deleteDrafts(List<String> files, boolean sparesNew) {
        for (String file : files) {
            try {
                if (Draft.isDraft(file)) {
                    Path draft = directory.path().resolve(file);
                    if (!sparesNew || !Draft.isJustBegun(draft)) {
                        Draft.deleteIfAbandoned(draft);
                    }
                }
            } catch (IOException e) {
                // Gone already, or another user's. Either way it harms nobody.
            }
        }
    }

    private void deleteOrphans(List<String> files) {
        Set<String> orphans = new HashSet<>();
        for (String file : files) {
            String key = SideFiles.keyOf(file);
            if (key != null) {
                orphans.add(key);
            }
        }
        if (orphans.isEmpty()) {
            return;
        }
        // Side files are made after their topic, so the topic of each one listed is found here, or is gone.
        boolean allKeysKnown = true;
        for (String name : directory.topicNames()) {
            try {
                orphans.remove(TopicFile.keyOf(directory.topicPath(name)));
            } catch (NoSuchFileException e) {
                // Deleted meanwhile.
            } catch (IOException e) {
                allKeysKnown = false;
            }
        }
        if (!allKeysKnown) {
            orphans.removeIf(this::mayBeInUse);
        }
        for (String file : files) {
            if (orphans.contains(SideFiles.keyOf(file))) {
                delete(directory.path().resolve(file));
            }
        }
    }

    /**
     * A lock file has its topic's permissions, so one that we may read is not that of a topic that we may not. Those
     * can have been changed since, so it must also have no client.
     */
    private boolean mayBeInUse(String key) {
        try {
            LockFile lock = LockFile.open(directory.path().resolve(SideFiles.lockName(key)));
            try {
                return lock.hasHolders();
            } finally {
                lock.release();
            }
        } catch (NoSuchFileException e) {
            return false;
        } catch (IOException e) {
            return true;
        }
    }

    private static void delete(Path file) {
        try {
            Files.deleteIfExists(file);
        } catch (IOException e) {
            // Another user's, in a sticky directory. That user's next tidying takes it.
        }
    }
}
