package dev.slipring.bridge.internal;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A private directory for an embedded driver's files, beside the topics. Its process holds a lock on a file in it, and
 * whoever makes a new one removes those whose lock is free.
 */
final class DriverDirectory implements AutoCloseable {
    private static final String PREFIX = ".bridge-";

    /** Closing any descriptor of a file drops the process's lock on it, so these are never opened a second time. */
    private static final Set<Path> OURS = new HashSet<>();

    private final Path path;
    private final FileChannel lock;

    private DriverDirectory(Path path, FileChannel lock) {
        this.path = path;
        this.lock = lock;
    }

    static DriverDirectory create(Path parent) throws IOException {
        synchronized (OURS) {
            DriverDirectory made = null;
            while (made == null) {
                // Another process may take it for abandoned before it is locked.
                made = take(Files.createTempDirectory(parent.toRealPath(), PREFIX));
            }
            OURS.add(made.path);
            made.removeAbandoned();
            return made;
        }
    }

    private static @Nullable DriverDirectory take(Path path) throws IOException {
        Path file = path.resolve("lock");
        FileChannel lock;
        try {
            lock = FileChannel.open(file, CREATE, WRITE, NOFOLLOW_LINKS);
        } catch (NoSuchFileException removed) {
            return null;
        }
        boolean held = false;
        try {
            held = lock.tryLock() != null && Files.exists(file);
            return held ? new DriverDirectory(path, lock) : null;
        } finally {
            if (!held) {
                lock.close();
            }
        }
    }

    private void removeAbandoned() throws IOException {
        try (DirectoryStream<Path> siblings = Files.newDirectoryStream(path.getParent(), PREFIX + "[0-9]*")) {
            for (Path other : siblings) {
                try {
                    boolean candidate = !OURS.contains(other)
                            && Files.isDirectory(other, NOFOLLOW_LINKS)
                            && Files.getOwner(other, NOFOLLOW_LINKS).equals(Files.getOwner(path));
                    DriverDirectory abandoned = candidate ? take(other) : null;
                    if (abandoned != null) {
                        abandoned.close();
                    }
                } catch (IOException e) {
                    logLeft(other, e);
                }
            }
        }
    }

    /** Returns the directory to give to the driver, which makes it. */
    Path forDriver() {
        return path.resolve("aeron");
    }

    @Override
    public void close() {
        synchronized (OURS) {
            try (lock;
                    Stream<Path> tree = Files.walk(path)) {
                for (Path file : tree.sorted(Comparator.reverseOrder()).toList()) {
                    Files.deleteIfExists(file);
                }
            } catch (IOException | UncheckedIOException e) {
                logLeft(path, e);
            }
            OURS.remove(path);
        }
    }

    private static void logLeft(Path path, Exception cause) {
        LoggerFactory.getLogger(DriverDirectory.class).debug("left {} for the next bridge to remove", path, cause);
    }
}
