package dev.slipring.service.internal.shared;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Tells whether two processes can compare {@link System#nanoTime()}: they can, unless in different time namespaces. */
final class Clock {
    /** Equal in processes that share a monotonic clock. */
    static final long ID = identify();

    private Clock() {}

    private static long identify() {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/ns/time"))
                    .toString()
                    .hashCode();
        } catch (IOException e) {
            // A system without time namespaces has one clock.
            return 0;
        }
    }
}
