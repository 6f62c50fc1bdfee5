package dev.slipring.service;

import dev.slipring.client.SlipringException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/**
 * Makes calls to a service: blocking, with a future, or by polling, in any mix and from any threads. Every call ends
 * with exactly one {@link Outcome}.
 *
 * <p>A request is copied before the method returns. One that is longer than {@link Service#maxLength()} is a
 * {@link SlipringException}, and so is a service that has been deleted.
 */
public interface Caller extends AutoCloseable {
    /**
     * Makes a call and waits for its reply. An interrupt gives the call up, as a timeout does.
     *
     * @throws CallException for any outcome but a reply
     */
    byte[] call(int tag, byte[] request, Duration timeout) throws InterruptedException;

    /** As {@link #call(int, byte[], Duration)}, without allocating: {@code reader} gets the reply in place. */
    void call(int tag, DirectBuffer request, int offset, int length, Duration timeout, Consumer<DirectBuffer> reader)
            throws InterruptedException;

    /**
     * Starts a call, and never waits: with {@link #maxInFlight()} calls under way, the request is queued on the heap.
     * The future gets the reply or a {@link CallException}, and cancelling it gives the call up.
     *
     * <p>One thread completes all of this caller's futures, so an action that blocks belongs in an {@code Async} stage.
     */
    CompletableFuture<byte[]> callAsync(int tag, byte[] request, Duration timeout);

    /**
     * Starts a call whose outcome {@link #poll} delivers, without waiting or allocating.
     *
     * @param id any number, which comes back as {@link Response#id()}
     * @return false, with nothing sent, if {@link #maxInFlight()} calls are under way
     */
    boolean trySend(long id, int tag, DirectBuffer request, int offset, int length, Duration timeout);

    /**
     * Hands over the outcomes of at most {@code limit} calls that {@link #trySend} started, and returns how many,
     * without waiting. They may come in any order. Each is delivered once, even if the handler throws. For one thread
     * at a time.
     */
    int poll(Consumer<Response> handler, int limit);

    /** As {@link #poll(Consumer, int)}, but sleeps until a call has ended. Returns 0 if the time runs out. */
    int poll(Consumer<Response> handler, int limit, Duration timeout) throws InterruptedException;

    /** Returns how many calls can be under way at once: 256, or fewer if the maximum length is above 3.9 MiB. */
    int maxInFlight();

    /**
     * Gives up the calls that are under way. Blocked threads and futures get an {@link IllegalStateException}, and
     * requests that no server has started never run.
     */
    @Override
    void close();
}
