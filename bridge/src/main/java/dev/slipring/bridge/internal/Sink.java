package dev.slipring.bridge.internal;

import dev.slipring.client.Publisher;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.BridgeState;
import dev.slipring.client.internal.admin.TableHelp;

/** The receiving topic, as all of a receiver's sessions share it. */
final class Sink implements AutoCloseable {
    final Topic topic;
    final BridgeState state;
    final Feeds feeds;

    private final Publisher publisher;
    private final TableHelp lastValues;

    Sink(Topic topic) {
        this.topic = topic;
        this.state = new BridgeState(topic);
        this.feeds = new Feeds(new LinkTable(state.links()));
        this.publisher = topic.publisher();
        try {
            this.lastValues = TableHelp.of(topic);
        } catch (RuntimeException | Error e) {
            publisher.close();
            throw e;
        }
    }

    /** Returns the publisher, once an entry of this length can overwrite nothing that the last values lack. */
    Publisher publisherFor(int length) {
        try {
            lastValues.beforePublish(length);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new BridgeException("the receiver of topic '" + topic.name() + "' was interrupted", e);
        }
        return publisher;
    }

    @Override
    public void close() {
        try (publisher) {
            lastValues.close();
        }
    }
}
