package dev.slipring.service;

/** Answers calls. */
@FunctionalInterface
public interface RequestHandler {
    /**
     * Answers one call. The reply is sent when this returns, and is empty if nothing was written. If this throws, the
     * caller gets {@link Outcome#ERROR} with the exception's message, and the server carries on.
     *
     * <p>Both arguments and their buffers are reused afterwards: copy what is needed later.
     */
    void onRequest(Request request, Reply reply) throws Exception;
}
