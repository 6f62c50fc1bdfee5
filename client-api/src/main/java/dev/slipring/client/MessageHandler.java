package dev.slipring.client;

/** Receives messages from {@link Subscription#poll}. */
@FunctionalInterface
public interface MessageHandler {
    /** Handles one message, which is valid only until this method returns. */
    void onMessage(Message message);
}
