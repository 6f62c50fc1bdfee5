package dev.slipring.client.internal.os;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/**
 * Shows cleaners of old files, such as systemd-tmpfiles, that files are in use. Neither a lock nor a store through a
 * mapping changes a file's times. Thread-safe.
 */
public final class Freshness {
    static final String LINK = "link";

    private static final long PERIOD_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Path[] files;
    private volatile long lastNanos = System.nanoTime() - PERIOD_NANOS;

    public Freshness(Path... files) {
        this.files = files.clone();
    }

    /** Renews the files' times, unless that was done in the last few seconds. */
    public void keep() {
        long now = System.nanoTime();
        if (now - lastNanos >= PERIOD_NANOS) {
            lastNanos = now;
            for (Path file : files) {
                // Files.setLastModifiedTime would open and close the file, and so drop our locks on it.
                if (!file.toFile().setLastModified(System.currentTimeMillis())) {
                    relink(file);
                }
            }
        }
    }

    /**
     * Only a file's owner may set its times, but whoever may write it can link to it, which renews its change time. The
     * link is made in a directory of our own, since in a sticky one we could not remove it.
     */
    private static void relink(Path file) {
        Path scratch = Draft.beside(file);
        try {
            Files.createDirectory(scratch);
            try {
                Files.delete(Files.createLink(scratch.resolve(LINK), file));
            } finally {
                Files.delete(scratch);
            }
        } catch (IOException e) {
            // The file has gone, which its users are about to learn, or we may not write to its directory.
        }
    }
}
