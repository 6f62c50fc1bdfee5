package dev.slipring.service;

import org.agrona.DirectBuffer;

/** How a polled call ended. The object and its payload are reused after the handler returns. */
public interface Response {
    /** Returns the number that was given to {@link Caller#trySend}. */
    long id();

    /** Returns how the call ended. */
    Outcome outcome();

    /** Returns a view of the reply, from index 0 to its capacity. It is empty for any other outcome. */
    DirectBuffer payload();

    /** Returns the handler's message for an error, a description of any other failure, and "" for a reply. */
    String message();

    /** Returns false if the request is certain never to run, so that sending it again is safe. */
    boolean mayHaveRun();
}
