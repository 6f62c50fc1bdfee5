package dev.slipring.client.internal.os;

import org.jspecify.annotations.Nullable;

/** Says who is alive, and never guesses: a client that is only paused is alive. Thread-safe. */
public interface Liveness {
    /** For a topic that has no lock file, and so no clients. */
    Liveness NOBODY_ALIVE = new Liveness() {
        @Override
        public @Nullable Hold tryHold(int client) {
            return null;
        }

        @Override
        public boolean ifDead(int client, Runnable action) {
            action.run();
            return true;
        }
    };

    /** A client's proof of life. */
    interface Hold {
        void release();
    }

    /** Becomes the client of this number, or returns null if someone is that client or is cleaning up after it. */
    @Nullable
    Hold tryHold(int client);

    /**
     * If nobody is this client, runs an action during which nobody can become it, and returns true. Other processes may
     * be running the same action meanwhile.
     */
    boolean ifDead(int client, Runnable action);

    default boolean isAlive(int client) {
        return !ifDead(client, () -> {});
    }
}
