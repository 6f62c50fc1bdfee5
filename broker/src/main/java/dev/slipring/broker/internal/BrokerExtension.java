package dev.slipring.broker.internal;

import dev.slipring.client.Topic;

/** Work that the command hands to the standalone broker, so that this module need not depend on those that do it. */
public interface BrokerExtension extends AutoCloseable {
    /** Takes the samples of one scrape. */
    interface Gauges {
        /** Adds a sample. The name lacks the common prefix, and {@code labels} has names and values in turn. */
        void add(String name, String help, double value, String... labels);
    }

    /** Called once the declared topics exist. A failure stops the broker. */
    default void start() {}

    /** Called about once a second, on the broker's thread. */
    default void round() {}

    /** Closes all clients of a topic that is about to be rebuilt, until {@link #resume}. */
    default void suspend(String topic) {}

    default void resume(String topic) {}

    /** Called for each usable topic in each scrape, on any thread. */
    void measure(Topic topic, Gauges gauges);

    @Override
    default void close() {}
}
