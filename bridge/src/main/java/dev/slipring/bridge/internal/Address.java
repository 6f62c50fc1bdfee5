package dev.slipring.bridge.internal;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;

/**
 * Where a receiver listens: for data on the port, and for its response channels on the one after.
 *
 * @param host the host as the user wrote it
 * @param ip what that resolved to
 * @param port the first of the two ports
 */
public record Address(String host, InetAddress ip, int port) {
    private static final int MAX_PORT = 65_534;

    /** Reads {@code [HOST:]PORT}. Without a host it is on loopback. */
    public static Address toListenOn(String text) {
        return parse(text, false);
    }

    /** Reads {@code HOST:PORT}. */
    public static Address toSendTo(String text) {
        Address address = parse(text, true);
        if (address.ip.isAnyLocalAddress()) {
            throw new IllegalArgumentException("cannot send to '" + text + "': name the receiver's host");
        }
        return address;
    }

    private static Address parse(String text, boolean needsHost) {
        HostAndPort parts = HostAndPort.parse(text);
        if (parts == null || parts.port() < 1 || parts.port() > MAX_PORT || (needsHost && !parts.hasHost())) {
            throw new IllegalArgumentException("'" + text + "' is not " + (needsHost ? "HOST:PORT" : "[HOST:]PORT")
                    + " with a port from 1 to " + MAX_PORT + ", such as 10.0.0.2:7400 or [::1]:7400");
        }
        String host = parts.host();
        try {
            InetAddress ip = InetAddress.getByName(host);
            if (ip.isMulticastAddress()) {
                throw new IllegalArgumentException("'" + host + "' is a multicast group: a bridge needs one host");
            }
            return new Address(host, ip, parts.port());
        } catch (UnknownHostException e) {
            throw new BridgeException("the host '" + host + "' is not known. Check its name, or give its address.", e);
        }
    }

    static String endpoint(InetAddress ip, int port) {
        return (ip instanceof Inet6Address ? "[" + ip.getHostAddress() + "]" : ip.getHostAddress()) + ":" + port;
    }

    String dataEndpoint() {
        return endpoint(ip, port);
    }

    String statusEndpoint() {
        return endpoint(ip, port + 1);
    }

    String ports() {
        return port + " and " + (port + 1);
    }

    @Override
    public String toString() {
        return host + ":" + port;
    }
}
