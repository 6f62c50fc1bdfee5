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
 * @param window how many bytes may be on their way to it at once
 */
public record Destination(Address address, @Nullable String subscription, long window) {
    public static final int DEFAULT_WINDOW = 512 << 10;

    private static final int MIN_WINDOW = 32 << 10;
    private static final int MAX_WINDOW = 1 << 20;

    public Destination {
        if (subscription != null) {
            Names.check("subscription", subscription);
        }
        if (window < MIN_WINDOW || window > MAX_WINDOW || Long.bitCount(window) != 1) {
            throw new IllegalArgumentException(
                    "the window must be a power of two from 32k to 1m, not " + window + " bytes");
        }
    }

    public Destination(Address address, @Nullable String subscription) {
        this(address, subscription, DEFAULT_WINDOW);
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

    public Destination withWindow(long bytes) {
        return new Destination(address, subscription, bytes);
    }

    static long hash(String name) {
        return UUID.nameUUIDFromBytes(name.getBytes(StandardCharsets.UTF_8)).getMostSignificantBits();
    }
}
