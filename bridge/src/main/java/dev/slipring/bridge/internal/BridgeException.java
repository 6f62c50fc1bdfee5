package dev.slipring.bridge.internal;

import org.jspecify.annotations.Nullable;

/** Stops one end of a bridge. The message names the thing, the cause and the way out. */
public final class BridgeException extends RuntimeException {
    private static final long serialVersionUID = 1;

    BridgeException(String message) {
        super(message);
    }

    BridgeException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
