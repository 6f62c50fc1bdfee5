package dev.slipring.cli.options;

import org.jspecify.annotations.Nullable;

/** Ends a command with a message that names the thing, the cause and the way out. */
public final class CommandFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    final int exitCode;

    public CommandFailure(String message) {
        this(Exit.FAILED, message, null);
    }

    public CommandFailure(String message, Throwable cause) {
        this(Exit.FAILED, message, cause);
    }

    public CommandFailure(int exitCode, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.exitCode = exitCode;
    }
}
