package dev.slipring.bridge.internal;

import dev.slipring.client.internal.support.Names;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A receiver, and how the topic is read for it.
 *
 * @param address where it listens
 * @param subscription the name of its durable subscription, or null if it is lossy
 */
public record Destination(Address address, @Nullable String subscription) {
    public Destination {
        if (subscription != null) {
            Names.check("subscription", subscription);
        }
    }

    /** Returns a destination whose subscription is named after the address as it was written. */
    public static Destination durable(Address address) {
        String host = address.host().toLowerCase(Locale.ROOT).replaceAll("[\\[\\]]", "");
        String name = "bridge-" + host.replaceAll("[^a-z0-9.-]", "_") + "-" + address.port();
        if (name.length() > Names.MAX_LENGTH) {
            String suffix = "-" + Long.toHexString(hash(name));
            name = name.substring(0, Names.MAX_LENGTH - suffix.length()) + suffix;
        }
        return new Destination(address, name);
    }

    long feed() {
        return subscription == null ? Wire.LOSSY_FEED : hash(subscription);
    }

    /** Never 0, since these bits hold the UUID's version. */
    private static long hash(String name) {
        return UUID.nameUUIDFromBytes(name.getBytes(StandardCharsets.UTF_8)).getMostSignificantBits();
    }
}
