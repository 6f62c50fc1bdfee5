package dev.slipring.client.internal;

import dev.slipring.client.internal.tables.Client;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Frees the slots of publishers that the program has dropped without closing them, when another is refused. */
final class DroppedPublishers {
    /** A program that keeps asking for a slot that is truly taken must not cause a collection each time. */
    private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(10);

    private final Attachment topic;
    private volatile long lastVainNanos = System.nanoTime() - QUIET_NANOS;

    DroppedPublishers(Attachment topic) {
        this.topic = topic;
    }

    /** Returns whether any was closed, on this attachment or another of the same file. */
    boolean free() {
        List<Client> publishers = new ArrayList<>();
        for (Attachment other : Housekeeper.topics()) {
            if (other.hasSameFileAs(topic)) {
                publishers.addAll(other.openPublishers());
            }
        }
        if (close(publishers)) {
            return true;
        }
        if (publishers.isEmpty() || System.nanoTime() - lastVainNanos < QUIET_NANOS) {
            return false;
        }
        // Only the collector knows what is unreachable, and a program that makes little garbage never runs it.
        System.gc();
        boolean freed = close(publishers);
        if (!freed) {
            lastVainNanos = System.nanoTime();
        }
        return freed;
    }

    static boolean close(List<Client> clients) {
        List<Client> dropped = new ArrayList<>();
        for (Client client : clients) {
            if (client.isDropped()) {
                dropped.add(client);
            }
        }
        if (!dropped.isEmpty()) {
            Client.closeAll(dropped);
        }
        return !dropped.isEmpty();
    }
}
