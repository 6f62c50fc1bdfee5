package dev.slipring.service;

import dev.slipring.client.SlipringException;
import org.agrona.MutableDirectBuffer;

/** The answer that a handler is writing. It is valid until the handler returns, and only on the handler's thread. */
public interface Reply {
    /**
     * Returns space in which to write a reply of this length, in place of any written so far. It starts with arbitrary
     * bytes. This never waits for the caller. Do not keep the buffer: this thread's next call may be given it again.
     *
     * @throws SlipringException if the length is above {@link Service#maxLength()}, or the file system is full
     */
    MutableDirectBuffer claim(int length);

    /** Shortens the claim, for when the reply's length is known only once it is written. */
    void truncate(int length);

    /** Makes a copy of an array the reply. */
    default void set(byte[] payload) {
        claim(payload.length).putBytes(0, payload);
    }

    /** Answers with {@link Outcome#ERROR}. The caller gets the first 4,096 bytes of the message. */
    void fail(String message);

    /** Leaves the call open when the handler returns, to be answered through the result from any thread. */
    DeferredReply defer();
}
