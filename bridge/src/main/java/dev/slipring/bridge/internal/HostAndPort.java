package dev.slipring.bridge.internal;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An option of the form {@code [HOST:]PORT}, with an IPv6 address in brackets.
 *
 * @param host the host as it was written, or loopback's address
 * @param hasHost whether one was written
 * @param port the port, whose range is for the caller to check
 */
public record HostAndPort(String host, boolean hasHost, int port) {
    private static final Pattern FORM = Pattern.compile("(?:(\\[[^\\]]+]|[^:\\[\\]]+):)?([0-9]{1,5})");

    /** Returns null if the text has another form. It resolves nothing. */
    public static @Nullable HostAndPort parse(String text) {
        Matcher parts = FORM.matcher(text);
        if (!parts.matches()) {
            return null;
        }
        String host = parts.group(1);
        return new HostAndPort(host == null ? "127.0.0.1" : host, host != null, Integer.parseInt(parts.group(2)));
    }
}
