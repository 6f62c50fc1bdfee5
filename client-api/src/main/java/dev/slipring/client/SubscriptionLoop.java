package dev.slipring.client;

import dev.slipring.client.internal.PollingLoop;
import java.time.Duration;
import java.util.concurrent.ThreadFactory;
import org.agrona.ErrorHandler;
import org.agrona.concurrent.Agent;

/**
 * Runs a subscription and its handler, on a thread of its own or as an Agrona {@link Agent}. Thread-safe.
 *
 * <pre>{@code
 * try (SubscriptionLoop loop = SubscriptionLoop.of(topic.subscribe(), this::onOrder, this::onError).start()) {
 *     ...
 * }
 * }</pre>
 *
 * <p>What a handler throws goes to the error handler, and the message is delivered again: at once the first time, and
 * then after pauses that grow to a second. The loop ends when it or its subscription is closed, when it reaches
 * {@link SubscriptionOptions#until}, or when the error handler throws. It closes the subscription as it ends.
 */
public interface SubscriptionLoop extends AutoCloseable {
    /** Creates a loop over an open subscription. If the topic goes, the error handler is told and the loop ends. */
    static SubscriptionLoop of(Subscription subscription, MessageHandler handler, ErrorHandler onError) {
        return PollingLoop.of(subscription, handler, onError);
    }

    /**
     * Creates a loop that outlasts its topic. It subscribes now, or else as soon as the topic exists, and again each
     * time the topic is made anew. It reads a topic that is created later from the earliest message.
     *
     * <p>It does not keep the topic from being resized: it detaches for that, and goes on where it was.
     *
     * @throws SlipringException if the topic exists and refuses the subscription. Later refusals go to the error
     *     handler, and the loop keeps trying.
     * @throws IllegalArgumentException with {@link SubscriptionOptions#manualAcknowledge()}, since the caller never has
     *     the subscription
     */
    static SubscriptionLoop attaching(
            Slipring slipring,
            String topic,
            SubscriptionOptions options,
            MessageHandler handler,
            ErrorHandler onError) {
        return PollingLoop.attaching(slipring, topic, options, handler, onError);
    }

    /**
     * Starts a thread, not a daemon, which sleeps while there is no message. Returns this loop.
     *
     * @throws IllegalStateException if the loop is closed, started or already an agent
     */
    SubscriptionLoop start();

    /** As {@link #start()}, with a thread from the factory. An interrupt of that thread ends the loop. */
    SubscriptionLoop start(ThreadFactory threads);

    /**
     * Returns the loop as an agent, in place of starting it. Its {@code doWork} waits for no message, and throws
     * {@code AgentTerminationException} once the loop has ended.
     *
     * @throws IllegalStateException if the loop is closed, started or already an agent
     */
    Agent agent();

    /** Waits for the loop to end, and returns false if the time runs out first. */
    boolean awaitEnd(Duration timeout) throws InterruptedException;

    /**
     * Ends the loop after the current message, without interrupting its handler. It returns when the handler has
     * returned and the subscription is closed, or earlier if it is called from a handler or is interrupted.
     */
    @Override
    void close();
}
