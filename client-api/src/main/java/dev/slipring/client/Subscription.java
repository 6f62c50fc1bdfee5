package dev.slipring.client;

import java.time.Duration;

/**
 * Reads a topic, in the way that its {@link SubscriptionOptions} chose. One thread at a time may poll it, and a poll
 * that overlaps another throws an {@link IllegalStateException}. Any thread may acknowledge or close.
 *
 * <p>If a handler throws, the exception reaches the caller of {@code poll} and that message is delivered again.
 */
public interface Subscription extends AutoCloseable {
    /**
     * Hands at most {@code limit} messages to the handler and returns how many, without waiting for any. The result
     * suits Agrona's {@code IdleStrategy.idle(int)}. In a very fast stream it may first
     * {@linkplain SubscriptionOptions#stepBack step back}.
     */
    int poll(MessageHandler handler, int limit);

    /**
     * As {@link #poll(MessageHandler, int)}, but sleeps until a publisher wakes it if there is no message. Returns 0 if
     * the time runs out, or the position given to {@link SubscriptionOptions#until} is reached.
     */
    int poll(MessageHandler handler, int limit, Duration timeout) throws InterruptedException;

    /** Returns the position of the next entry to deliver, or of the batch that is partly delivered. */
    long position();

    /**
     * Acknowledges every message whose handler has returned.
     *
     * @throws IllegalStateException unless opened with {@link SubscriptionOptions#manualAcknowledge()}
     */
    void acknowledge();

    /**
     * Acknowledges the entries below a position, which must not be above {@link #position()}. A message that a handler
     * has passed to another thread can be acknowledged from there at once, as {@code position + 1}; if it is part of a
     * batch, only once the batch's last message has been passed on.
     *
     * @throws IllegalStateException unless opened with {@link SubscriptionOptions#manualAcknowledge()}
     */
    void acknowledge(long position);

    /**
     * Detaches, and releases the messages retained through this subscription. If a poll is under way, it stops after
     * the current message and detaches then; one that sleeps wakes with an {@link IllegalStateException}.
     */
    @Override
    void close();
}
