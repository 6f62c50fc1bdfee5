package dev.slipring.client.internal.admin;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.SideFiles;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.os.FileSystemLimits;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Deletes a topic: unlinks its file, retires it so that no publish succeeds, wakes its sleepers, and removes its side
 * files. In that order a refusal changes nothing, and a deleter that dies half-way has done what {@code rm} does: the
 * clients find out within a second, and the next tidying takes the side files.
 */
final class Deletion {
    private static final int HEADER_PAGE_BYTES = 4096;

    private final TopicDirectory directory;
    private final Tidier tidier;
    private final String name;
    private final Path path;

    Deletion(TopicDirectory directory, Tidier tidier, String name) {
        this.directory = directory;
        this.tidier = tidier;
        this.name = name;
        this.path = directory.topicPath(name);
    }

    void run() {
        try {
            if (Files.isSymbolicLink(path)) {
                // The topic itself stays.
                unlink();
                return;
            }
            boolean done = false;
            while (!done) {
                try (TopicFile file = openIfUsable()) {
                    done = file == null ? deleteUnusable() : delete(file);
                }
            }
        } catch (NoSuchFileException e) {
            throw directory.noSuchTopic(name);
        } catch (IOException e) {
            throw Failures.of("delete topic '" + name + "'", e);
        }
    }

    private @Nullable TopicFile openIfUsable() {
        try {
            return TopicFile.openAsItIs(directory, name, true);
        } catch (SlipringException e) {
            if (e.reason() == Reason.NOT_FOUND || (e.reason() == Reason.IO && Files.isRegularFile(path))) {
                throw e;
            }
            return null;
        }
    }

    /** Returns false if the name has come to lead to another file. */
    private boolean delete(TopicFile file) throws IOException {
        SideFiles files = file.sideFiles();
        Liveness.Hold replacer = excludeReplacers(files);
        try {
            if (!file.isInPlace()) {
                return false;
            }
            unlink();
            file.retire();
            if (file.header().isCurrent()) {
                wakeSleepers(file);
            }
        } finally {
            if (replacer != null) {
                replacer.release();
            }
        }
        tidier.tidyAfter(files);
        return true;
    }

    /** A rebuilder's rename would bring the topic back. None can be at work where no lock file can be made. */
    private Liveness.@Nullable Hold excludeReplacers(SideFiles files) {
        try {
            return TopicLock.excludeReplacers(name, files);
        } catch (IOException e) {
            return null;
        }
    }

    private static void wakeSleepers(TopicFile file) {
        SocketSignals.UNATTENDED.wakeSleepers(new SharedTopic(file, Liveness.NOBODY_ALIVE, SocketSignals.UNATTENDED));
    }

    /** A file that is damaged now may have clients from before. */
    private boolean deleteUnusable() throws IOException {
        try (Mapping header = mapHeaderIfOnlyName()) {
            unlink();
            if (header != null) {
                header.buffer().putLongVolatile(TopicLayout.RETIRED, 1);
            }
        }
        tidier.tidy();
        return true;
    }

    /** What is not known to be a topic is not written to if it lives on under another name. */
    private @Nullable Mapping mapHeaderIfOnlyName() {
        try {
            boolean onlyName = Files.isRegularFile(path) && Objects.equals(Files.getAttribute(path, "unix:nlink"), 1);
            return onlyName ? Mapping.open(path, true, HEADER_PAGE_BYTES) : null;
        } catch (IOException e) {
            return null;
        }
    }

    private void unlink() throws IOException {
        try {
            Files.delete(path);
        } catch (FileSystemException e) {
            if (String.valueOf(e.getReason()).contains("not permitted")
                    && FileSystemLimits.isSticky(directory.path())) {
                throw new SlipringException(
                        Reason.ACCESS_DENIED,
                        "cannot delete topic '" + name + "': " + directory.path() + " is sticky, so only the file's"
                                + " owner, " + Files.getOwner(path).getName() + ", may delete it.",
                        e);
            }
            throw e;
        }
    }
}
