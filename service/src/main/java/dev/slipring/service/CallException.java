package dev.slipring.service;

/** A call that ended without a reply. For {@link Outcome#ERROR}, the message is the handler's own. */
public final class CallException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** How the call ended. */
    private final Outcome outcome;

    /** Whether a server had started the call. */
    private final boolean mayHaveRun;

    /** Creates an exception. */
    public CallException(Outcome outcome, String message, boolean mayHaveRun) {
        super(message);
        this.outcome = outcome;
        this.mayHaveRun = mayHaveRun;
    }

    /** Returns how the call ended. */
    public Outcome outcome() {
        return outcome;
    }

    /** Returns false if the request is certain never to run, so that sending it again is safe. */
    public boolean mayHaveRun() {
        return mayHaveRun;
    }
}
