package dev.slipring.service;

import dev.slipring.client.SlipringException;
import dev.slipring.service.internal.ServiceSnapshot;
import java.nio.file.Path;
import java.util.Optional;

/** A service's state at about one moment. Later releases may add methods. */
public interface ServiceStats {
    /**
     * Reads a service's state without opening it, which needs only permission to read. The result is empty if the name
     * is that of a plain topic.
     *
     * @throws SlipringException if there is no such topic, or its file cannot be used
     */
    static Optional<ServiceStats> read(Path directory, String name) {
        return ServiceSnapshot.read(directory, name);
    }

    /** Returns the service's name. */
    String name();

    /** Returns the length in bytes of the longest request or reply. */
    int maxLength();

    /** Returns whether the latest server to start declared the service idempotent. */
    boolean idempotent();

    /** Returns how many servers live processes have open. A paused one counts. */
    int servers();

    /** Returns how many callers live processes have open. */
    int callers();

    /** Returns how many calls those callers have sent, and not yet been given the outcome of. */
    int callsInFlight();
}
