package dev.slipring.service;

import java.time.Duration;

/**
 * Answers a service's calls, one at a time. The servers of a service, in any processes, share its calls. For one thread
 * at a time, except for {@link #close()}.
 */
public interface Server extends AutoCloseable {
    /**
     * Runs the handler for at most {@code limit} calls and returns how many, without waiting for any.
     *
     * @throws IllegalStateException if the server has a thread of its own
     */
    int poll(int limit);

    /** As {@link #poll(int)}, but sleeps until there is a request. Returns 0 if the time runs out. */
    int poll(int limit, Duration timeout) throws InterruptedException;

    /**
     * Stops taking calls. A handler that is running finishes, and its reply is sent; if the server has its own thread,
     * this waits for that. Deferred calls that are still unanswered end as if the server had died.
     */
    @Override
    void close();
}
