package dev.slipring.client;

import dev.slipring.client.internal.SubscriptionSet;
import java.time.Duration;
import java.util.List;

/**
 * Lets one thread sleep on several subscriptions, of any topics. It must be the thread that polls them. Any thread may
 * add or remove a member, or close the set.
 *
 * <pre>{@code
 * while (running) {
 *     waitSet.await(timeout);
 *     for (Subscription subscription : waitSet.ready()) {
 *         subscription.poll(handlers.get(subscription), 100);
 *     }
 * }
 * }</pre>
 *
 * <p>A member that is closed leaves the set. One whose topic has gone is ready until it is closed or removed, and its
 * poll throws {@link SlipringException.Reason#TOPIC_GONE}.
 */
public interface WaitSet extends AutoCloseable {
    /** Creates a wait set with any number of members. */
    static WaitSet of(Subscription... subscriptions) {
        return new SubscriptionSet(subscriptions);
    }

    /** Adds a member, also to a wait that is under way. Returns false if it is one already. */
    default boolean add(Subscription subscription) {
        throw new UnsupportedOperationException("add");
    }

    /**
     * Removes a member, which stays open, and returns false if it was none. A wait that is under way in another thread
     * lets go of it a moment later, and until then it cannot be polled.
     */
    default boolean remove(Subscription subscription) {
        throw new UnsupportedOperationException("remove");
    }

    /**
     * Sleeps until one of the subscriptions is worth polling. Returns false if the time runs out first, or as soon as
     * the last member has been closed. The poll can still come up empty, as when a filter or another worker takes the
     * message.
     *
     * @throws IllegalStateException if the set is closed, before or during the wait
     */
    boolean await(Duration timeout) throws InterruptedException;

    /**
     * Returns the members that the last {@link #await} found worth polling, in the order in which they were added. The
     * list is read-only, and only the next wait changes it.
     */
    default List<Subscription> ready() {
        throw new UnsupportedOperationException("ready");
    }

    /** Frees the wait set. The subscriptions stay open. */
    @Override
    void close();
}
