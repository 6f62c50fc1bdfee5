package dev.slipring.bridge.internal;

import dev.slipring.client.Topic;
import java.util.List;
import java.util.function.Consumer;

/** Sends a topic to receivers, each at its own pace. */
public final class Sender implements End {
    private final Media media;
    private final Link[] links;

    /** Subscribes for each destination. If it throws, closing the topic releases what it had opened. */
    public Sender(Media media, Topic topic, List<Destination> destinations, Consumer<String> notices) {
        this.media = media;
        this.links = destinations.stream()
                .map(destination -> new Link(media, topic, destination, notices))
                .toArray(Link[]::new);
    }

    @Override
    public int work(long nowNanos) {
        int work = 0;
        for (Link link : links) {
            work += link.work(nowNanos);
        }
        return work;
    }

    @Override
    public void close() {
        for (Link link : links) {
            link.close();
        }
        media.linger();
    }
}
