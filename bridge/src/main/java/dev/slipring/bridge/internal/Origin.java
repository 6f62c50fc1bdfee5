package dev.slipring.bridge.internal;

import dev.slipring.bridge.internal.LinkTable.Progress;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.BridgeState;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;

/**
 * The feed under which a link sends. A receiver drops the positions of a feed that it has had, so a feed must never
 * give two messages for one position. The topic's id cannot ensure that, since a copy of the file keeps it.
 *
 * <p>So the feed is drawn at random, and kept in the topic under a hash of the link's name and the topic's place: host,
 * directory and name. A copy is in another place, and draws its own. A rebuilt file is in the same, and goes on. A
 * backup that is restored in the same place is found out by the receiver having more than this file has ever sent.
 */
final class Origin {
    private static final long PLACE = -1L << Integer.SIZE;
    private static final Path BOOT_ID = Path.of("/proc/sys/kernel/random/boot_id");

    private final LinkTable links;
    private Progress sent;

    /** Finds or draws the feed. Call it before the link's subscription is opened. */
    Origin(Topic topic, BridgeState state, Destination destination) {
        String name = destination.subscription();
        long place = Destination.hash(placeOf(topic, state) + "/" + (name == null ? destination.address() : name));
        links = new LinkTable(state.links());
        Progress found = links.find(place, PLACE);
        sent = found != null ? found : links.add(draw(place, kindOfNewFeed(topic, destination)), 0, null);
    }

    private static String placeOf(Topic topic, BridgeState state) {
        try {
            String host = Files.isReadable(BOOT_ID)
                    ? Files.readString(BOOT_ID)
                    : InetAddress.getLocalHost().getHostName();
            return host + "/" + state.place();
        } catch (IOException e) {
            throw new BridgeException("cannot tell topic '" + topic.name() + "' from a copy of it: " + e, e);
        }
    }

    private static int kindOfNewFeed(Topic topic, Destination destination) {
        String name = destination.subscription();
        if (name == null) {
            return Wire.LOSSY_FEED;
        }
        boolean exists = topic.stats().subscriptions().stream().anyMatch(cursor -> name.equals(cursor.name()));
        return exists ? Wire.RESUMED_FEED : Wire.DURABLE_FEED;
    }

    private static long draw(long place, int kind) {
        return Wire.withKind((place & PLACE) | (new SecureRandom().nextLong() & ~PLACE) | 1, kind);
    }

    long feed() {
        return sent.key;
    }

    /** Returns a position that no receiver of this file's feed can be beyond. */
    long sentBelow() {
        return sent.next();
    }

    /** Must come before anything that could take a receiver to this position is sent. */
    void willSendBelow(long position) {
        sent.raise(position);
    }

    /** Gives up a feed that another history of this topic has taken further. */
    void fork() {
        sent = links.add(draw(feed(), Wire.isLossy(feed()) ? Wire.LOSSY_FEED : Wire.DURABLE_FEED), 0, sent);
    }
}
