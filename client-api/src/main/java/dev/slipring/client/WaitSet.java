package dev.slipring.client;

import dev.slipring.client.internal.SubscriptionSet;
import java.time.Duration;

/**
 * Lets one thread sleep on several subscriptions, of any topics. It must be the thread that polls them.
 *
 * <pre>{@code
 * while (waitSet.await(timeout)) {
 *     orders.poll(onOrder, 100);
 *     quotes.poll(onQuote, 100);
 * }
 * }</pre>
 */
public interface WaitSet extends AutoCloseable {
    /** Creates a wait set over one or more open subscriptions. */
    static WaitSet of(Subscription... subscriptions) {
        return new SubscriptionSet(subscriptions);
    }

    /**
     * Sleeps until one of the subscriptions is worth polling, and returns false if the time runs out first. The poll
     * can still come up empty, as when a filter or another worker takes the message.
     */
    boolean await(Duration timeout) throws InterruptedException;

    /** Frees the wait set. The subscriptions stay open. */
    @Override
    void close();
}
