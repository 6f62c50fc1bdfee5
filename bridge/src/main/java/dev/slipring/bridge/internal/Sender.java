package dev.slipring.bridge.internal;

import dev.slipring.client.Topic;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Sends a topic to receivers, each at its own pace. */
public final class Sender implements End {
    private static final long FINISH_NANOS = 1_000_000_000;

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
    public void finish() {
        long startNanos = System.nanoTime();
        media.drive(
                nowNanos -> Arrays.stream(links)
                        .mapToInt(link -> link.finish(nowNanos))
                        .sum(),
                () -> Arrays.stream(links).allMatch(Link::isFinished) || System.nanoTime() - startNanos > FINISH_NANOS);
    }

    @Override
    public void close() {
        for (Link link : links) {
            link.close();
        }
        media.linger();
    }
}
