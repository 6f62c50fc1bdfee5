package dev.slipring.service;

import dev.slipring.client.SlipringException;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A call that is answered after its handler has returned. Thread-safe, and good for one answer: a second is an
 * {@link IllegalStateException}. One that is never answered costs the server nothing, and its caller times out.
 *
 * <p>Each method returns false if it is known that nobody will get the answer: the caller has timed out or gone, the
 * handler threw, or the server is closed.
 */
public interface DeferredReply {
    /**
     * Answers with part of a buffer.
     *
     * @throws SlipringException if the length is above {@link Service#maxLength()}, or the file system is full. The
     *     caller then gets that as its error.
     */
    boolean send(DirectBuffer payload, int offset, int length);

    /** Answers with an array. */
    default boolean send(byte[] payload) {
        return send(new UnsafeBuffer(payload), 0, payload.length);
    }

    /** Answers with {@link Outcome#ERROR}. */
    boolean fail(String message);
}
