package dev.slipring.service;

import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.service.internal.OpenService;
import java.nio.file.Path;

/**
 * A named service, from which servers and callers are opened. Whoever comes first creates it. Thread-safe.
 *
 * <pre>{@code
 * Service.open("risk").serve((request, reply) -> reply.set(check(request.payload())));
 *
 * byte[] verdict = Service.open("risk").caller().call(tag, order, Duration.ofMillis(50));
 * }</pre>
 *
 * <p>A service is a topic of the same name. It needs no broker, and stays until that topic is deleted.
 */
public interface Service extends AutoCloseable {
    /** Opens a service in {@link Slipring#defaultDirectory()}, with the default options. */
    static Service open(String name) {
        return open(Slipring.defaultDirectory(), name, ServiceOptions.defaults());
    }

    /**
     * Opens a service, and creates it and the directory if need be.
     *
     * @throws SlipringException if the name is that of a plain topic, or of a service with another maximum length than
     *     the options ask for
     */
    static Service open(Path directory, String name, ServiceOptions options) {
        return OpenService.open(directory, name, options);
    }

    /** Returns the length in bytes of the longest request or reply. */
    int maxLength();

    /**
     * Opens a server that answers calls on a thread of its own, which keeps the JVM running until the server is closed.
     *
     * @throws SlipringException if the running servers differ from this one on whether the service is idempotent, or
     *     there are 256 of them
     */
    Server serve(RequestHandler handler);

    /** As {@link #serve}, but the server answers only when it is polled. */
    Server server(RequestHandler handler);

    /**
     * Opens a caller. One is enough for all the threads of a process.
     *
     * @throws SlipringException if the service has 1,024 callers
     */
    Caller caller();

    /** Closes the servers and callers that were opened from this object. */
    @Override
    void close();
}
