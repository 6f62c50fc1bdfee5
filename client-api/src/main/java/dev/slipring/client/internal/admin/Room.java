package dev.slipring.client.internal.admin;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.os.FileSystemLimits;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.Sizes;
import java.io.IOException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The search for room for one new topic's file, in a directory where others may be creating theirs. */
final class Room {
    private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

    /** How many pauses to wait for the JVM to unmap what it has collected. */
    private static final int UNMAP_PAUSES = 200;

    /** A rival can fill the largest topic in this time, unless it is paused. */
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(5);

    private static final int MAX_TRIES = 10;

    private final TopicDirectory directory;
    private final Tidier tidier;
    private final int bytes;
    private final long startNanos = System.nanoTime();
    private int tries;

    Room(TopicDirectory directory, Tidier tidier, int bytes) {
        this.directory = directory;
        this.tidier = tidier;
        this.bytes = bytes;
    }

    /** Returns whether there is room, if need be after freeing abandoned drafts and deleted topics. */
    boolean make() {
        if (freeBytes() >= bytes) {
            return true;
        }
        tidier.freeSpace();
        if (freeBytes() < bytes && Mapping.collectEscaped()) {
            for (int pause = 0; pause < UNMAP_PAUSES && freeBytes() < bytes; pause++) {
                LockSupport.parkNanos(PAUSE_NANOS);
            }
        }
        return freeBytes() >= bytes;
    }

    /** Returns whether a lack of room is why the file could not be written. */
    boolean explains(IOException failure) {
        return freeBytes() < bytes || Failures.isNoSpace(failure);
    }

    /** Waits while others are filling drafts, and returns whether another try could end differently. */
    boolean outwaitRivals() {
        // Two can each take half, and both fail. A random pause lets one go first.
        LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(PAUSE_NANOS, 5 * PAUSE_NANOS));
        boolean waited = false;
        while (isPatient() && tidier.lookAtDrafts()) {
            waited = true;
            LockSupport.parkNanos(PAUSE_NANOS);
        }
        return (waited || freeBytes() >= bytes || tidier.lookAtDrafts()) && isPatient() && ++tries < MAX_TRIES;
    }

    private boolean isPatient() {
        return System.nanoTime() - startNanos < PATIENCE_NANOS
                && !Thread.currentThread().isInterrupted();
    }

    SlipringException refusal(String name) {
        String unfit = FileSystemLimits.whyUnfit(directory.path());
        if (unfit != null) {
            return new SlipringException(Reason.IO, "cannot create topic '" + name + "': " + unfit);
        }
        long free = freeBytes();
        if (free >= bytes) {
            return new SlipringException(
                    Reason.NO_SPACE,
                    "cannot create topic '" + name + "': " + directory.path() + " took no file of "
                            + Sizes.format(bytes) + ", though it reports room for one. It is out of inodes (see df -i)"
                            + " or of memory, or another process was filling it.");
        }
        return new SlipringException(
                Reason.NO_SPACE,
                "cannot create topic '" + name + "': it needs " + Sizes.format(bytes) + " (" + bytes + " bytes) and "
                        + directory.path() + " has " + Sizes.format(free) + " (" + free + " bytes) free.\n"
                        + "Use a smaller --arena or fewer --cells, another --dir, or a larger --shm-size for the"
                        + " container.");
    }

    private long freeBytes() {
        return FileSystemLimits.freeBytes(directory.path());
    }
}
