package dev.slipring.client.internal.rebuild;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.file.SideFiles;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.FileSystemLimits;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.RebuildReport;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import dev.slipring.client.internal.wake.StepAside;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a topic's file by one in the present format, of the same geometry or another. Any number of processes may
 * try at once.
 *
 * <p>The rename is the one step that counts. A rebuilder that dies before it leaves the old file with all its contents
 * and a draft that anyone clears away; one that dies after it leaves the new file, and side files likewise. One that is
 * paused keeps the topic from new clients, as any holder of their locks does.
 */
public final class Rebuild {
    /** What has just been done. A test stops the process after each. */
    enum Step {
        OPENED,
        RIVALS_EXCLUDED,
        CLIENTS_EXCLUDED,
        RESERVED,
        FILLED,
        FENCED,
        RENAMED,
        RETIRED
    }

    /** How long to wait for other processes, where the caller has no timeout. A rival can copy the largest topic. */
    public static final Duration PATIENCE = Duration.ofSeconds(30);

    /** A sweep may take a draft for abandoned in the moment before it is locked. */
    private static final int DRAFTS = 20;

    private final TopicFile file;
    private final TopicLock lock;
    private final TopicOptions options;
    private final Consumer<Step> observer;
    private final String verb;
    private final String action;

    private Rebuild(TopicFile file, TopicLock lock, TopicOptions options, Consumer<Step> observer) {
        this.file = file;
        this.lock = lock;
        this.options = options;
        this.observer = observer;
        this.verb = options.equals(file.header().layout().options()) ? "upgrade" : "resize";
        this.action = verb + " topic '" + file.name() + "'";
    }

    /**
     * Rebuilds a topic, unless it has the present format and the geometry that is wanted.
     *
     * @param change makes that geometry from the topic's, and is asked again if another process changes it first
     * @throws SlipringException if it has live clients, would lose what is unread, or finds no room; it is unchanged
     */
    public static RebuildReport run(TopicDirectory directory, String name, UnaryOperator<TopicOptions> change) {
        return run(directory, name, change, PATIENCE, step -> {});
    }

    /** Upgrades a topic unless another process has, and returns whether it did. */
    static boolean upgrade(TopicDirectory directory, String name, Duration patience) {
        return run(directory, name, UnaryOperator.identity(), patience, step -> {})
                .upgraded();
    }

    static RebuildReport run(
            TopicDirectory directory,
            String name,
            UnaryOperator<TopicOptions> change,
            Duration patience,
            Consumer<Step> observer) {
        while (true) {
            try (TopicFile file = TopicFile.open(directory, name, true)) {
                TopicOptions before = file.header().layout().options();
                TopicOptions after = change.apply(before);
                if (file.header().isCurrent() && after.equals(before)) {
                    return new RebuildReport(false, before, after, 0);
                }
                observer.accept(Step.OPENED);
                RebuildReport report = attempt(file, after, patience, observer);
                if (report != null) {
                    return report;
                }
            }
        }
    }

    /** Returns null if the name has come to lead elsewhere. */
    private static @Nullable RebuildReport attempt(
            TopicFile file, TopicOptions options, Duration patience, Consumer<Step> observer) {
        TopicLock lock;
        try {
            lock = file.openLock();
        } catch (SlipringException e) {
            if (e.reason() == Reason.NOT_FOUND) {
                return null;
            }
            throw e;
        }
        Rebuild rebuild = new Rebuild(file, lock, options, observer);
        try {
            return rebuild.underLocks(patience);
        } catch (IOException e) {
            throw rebuild.failure(e);
        } finally {
            lock.release();
        }
    }

    @SuppressWarnings("try") // The request to step aside only has to stand.
    private @Nullable RebuildReport underLocks(Duration patience) throws IOException {
        SharedTopic current = file.header().isCurrent() ? new SharedTopic(file, lock, SocketSignals.UNATTENDED) : null;
        StoredTopic source =
                current == null ? new FormatOne(file.name(), file.header(), file.buffer()) : new FormatTwo(current);
        try (Lockout lockout = new Lockout(source, lock, action, patience)) {
            lockout.excludeRivals();
            if (!file.isInPlace()) {
                return null;
            }
            observer.accept(Step.RIVALS_EXCLUDED);
            try (StepAside request = current == null ? null : StepAside.ask(current)) {
                lockout.excludeClients();
                observer.accept(Step.CLIENTS_EXCLUDED);
                Plan plan = new Plan(source, options);
                return replaceWithRetries(plan)
                        ? new RebuildReport(current == null, source.options, options, plan.dropped())
                        : null;
            }
        }
    }

    private boolean replaceWithRetries(Plan plan) throws IOException {
        clearAway(false);
        boolean interrupted = false;
        try {
            for (int draft = 1; ; draft++) {
                // An interrupt would close the draft's channel. It is kept for the caller's next wait.
                interrupted |= Thread.interrupted();
                try {
                    return replace(plan);
                } catch (NoSuchFileException | ClosedByInterruptException | OverlappingFileLockException e) {
                    if (!file.isInPlace()) {
                        return false;
                    }
                    if (draft == DRAFTS) {
                        throw e;
                    }
                } catch (IOException e) {
                    if (Failures.isNoSpace(e)) {
                        throw noRoom(plan);
                    }
                    throw e;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Returns false if the topic was deleted meanwhile, by someone who does not take our lock. */
    private boolean replace(Plan plan) throws IOException {
        if (FileSystemLimits.freeBytes(file.sideFiles().directory()) < plan.layout.fileBytes()) {
            throw noRoom(plan);
        }
        TopicHeader header = new TopicHeader(file.header().id(), plan.layout);
        try (Replacement replacement = new Replacement(file.path().toRealPath())) {
            try (Mapping mapping = replacement.create(header)) {
                observer.accept(Step.RESERVED);
                Copy.fill(unseen(header, mapping), plan);
            }
            replacement.sync();
            observer.accept(Step.FILLED);
            if (!file.isInPlace()) {
                return false;
            }
            Runnable undo = plan.source.fence();
            try {
                observer.accept(Step.FENCED);
                replacement.rename();
            } catch (IOException | RuntimeException e) {
                undo.run();
                throw e;
            }
        }
        observer.accept(Step.RENAMED);
        file.retire();
        observer.accept(Step.RETIRED);
        clearAway(true);
        return true;
    }

    private SharedTopic unseen(TopicHeader header, Mapping mapping) {
        return new SharedTopic(
                file.name(), header, mapping.buffer(), lock, file.sideFiles(), SocketSignals.UNATTENDED, 0);
    }

    /**
     * Deletes the drafts of dead rebuilders, which take the room that ours needs, and the side files of a replaced
     * file.
     */
    private void clearAway(boolean replaced) {
        SideFiles sideFiles = file.sideFiles();
        try (DirectoryStream<Path> paths = Files.newDirectoryStream(sideFiles.directory())) {
            for (Path path : paths) {
                String name = path.getFileName().toString();
                try {
                    if (Draft.isDraft(name)) {
                        Draft.deleteIfAbandoned(path);
                    } else if (replaced && sideFiles.key().equals(SideFiles.keyOf(name))) {
                        Files.deleteIfExists(path);
                    }
                } catch (IOException e) {
                    // Gone already, or another user's. Either way it harms nobody.
                }
            }
        } catch (IOException | DirectoryIteratorException e) {
            // Nor does it in a directory that we may not list.
        }
    }

    private SlipringException noRoom(Plan plan) {
        Path directory = file.sideFiles().directory();
        long free = FileSystemLimits.freeBytes(directory);
        return new SlipringException(
                Reason.NO_SPACE,
                "cannot " + action + ": its new file needs " + Sizes.format(plan.layout.fileBytes())
                        + " beside the old one, and " + directory + " has "
                        + (free == FileSystemLimits.UNKNOWN ? "less" : Sizes.format(free)) + " free.\n"
                        + "Make room there, or move the file to a directory that has room, " + verb
                        + " it there with --dir, and move it back.");
    }

    private SlipringException failure(IOException e) {
        SlipringException failure = TopicFile.failure(action, file.sideFiles().directory(), e);
        if (failure.reason() != Reason.ACCESS_DENIED
                && !String.valueOf(e.getMessage()).contains("Operation not permitted")) {
            return failure;
        }
        return new SlipringException(
                Reason.ACCESS_DENIED,
                "cannot " + action
                        + ": this user may not put a new file, with the same owner and group, in the place of "
                        + file.path() + ". Run 'slipring topic " + verb
                        + "' as its owner, or as root.",
                e);
    }
}
