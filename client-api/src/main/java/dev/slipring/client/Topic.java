package dev.slipring.client;

import java.time.Duration;

/**
 * An attached topic, from which publishers and subscriptions are opened. Thread-safe.
 *
 * <p>If the topic's file is deleted or replaced, then within a second this object and all that was opened from it fail
 * with {@link SlipringException.Reason#TOPIC_GONE}.
 */
public interface Topic extends AutoCloseable {
    /** Returns the topic's name. */
    String name();

    /** Returns a number drawn when the topic was created, which tells it from others that had its name. */
    long id();

    /** Returns the geometry that the topic was created with. */
    TopicOptions options();

    /**
     * Takes now the page faults that this process would otherwise take one by one, during its first lap of the ring and
     * the arena. It changes nothing in the topic, and its time grows with the file's size.
     */
    void preTouch();

    /**
     * Opens a publisher that shares the topic with others.
     *
     * @throws SlipringException if an exclusive publisher is open, or the topic has all the publishers it can take
     */
    Publisher publisher();

    /**
     * Opens the topic's only publisher, which is wait-free and faster. It takes over from one that died.
     *
     * @throws SlipringException if another publisher is open
     */
    Publisher exclusivePublisher();

    /** Opens a lossless subscription to all that is published from now on. */
    default Subscription subscribe() {
        return subscribe(SubscriptionOptions.lossless());
    }

    /**
     * Opens a subscription.
     *
     * @throws SlipringException if the start position is not kept, the name is held or belongs to another kind, or the
     *     topic has all the subscriptions it can take
     */
    Subscription subscribe(SubscriptionOptions options);

    /**
     * Returns a new object with which one thread can look up the latest message of any tag.
     *
     * @throws SlipringException if the topic was not created with {@link TopicOptions#lastValues}
     */
    LastValues lastValues();

    /** Returns the oldest position that a new subscription could start from. */
    long earliestPosition();

    /** Returns a position above all that is published so far, and not above any publish that starts later. */
    long endPosition();

    /** Returns how many subscriptions live processes have open. Each worker of a group counts; brokers do not. */
    int subscriberCount();

    /**
     * Waits for a moment at which every lossless, durable and group subscription has finished all that is published,
     * including what their handlers publish back to this topic.
     *
     * @throws SlipringException if the time runs out; it says who is behind
     */
    void drain(Duration timeout) throws InterruptedException;

    /**
     * Deletes a durable subscription or a group, with its unfinished work. It no longer holds publishers back.
     *
     * @throws SlipringException if there is none of that name, or a live process has it open
     */
    void deleteSubscription(String name);

    /** Returns the topic's present state, which lists the named subscriptions too. */
    TopicStats stats();

    /** Closes all that was opened from this object. The topic and its messages stay. */
    @Override
    void close();
}
