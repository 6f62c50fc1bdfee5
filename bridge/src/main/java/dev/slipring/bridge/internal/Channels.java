package dev.slipring.bridge.internal;

import java.net.InetAddress;

/**
 * Aeron's channels and streams. Statuses use a response channel: the sender's driver asks the receiver's second port
 * for them, and they go back to where that request came from. No address is ever carried in a message.
 */
public final class Channels {
    public static final int DATA = 0x534c01;
    static final int STATUS = 0x534c02;
    static final int STATUS_TERM_BYTES = 64 << 10;

    /** What release 0.1.0 sends with. */
    static final int MAX_TERM_BYTES = 4 << 20;

    /** For a driver that is not ours. An embedded one has {@link ReservedLogs}. */
    private static final String RESERVED = "|sparse=false";

    private Channels() {}

    /** Whatever a driver's defaults are, it may neither fill a loss nor drop a slow reader: both splice the stream. */
    public static String dataIn(Address receiver) {
        return data(receiver) + "|reliable=true|tether=true";
    }

    /** The socket is connected, so it hears from the receiver alone. */
    public static String dataOut(Address receiver) {
        return dataOut(receiver, Destination.DEFAULT_WINDOW);
    }

    static String dataOut(Destination destination, long statusRegistration) {
        return dataOut(destination.address(), destination.window()) + "|response-correlation-id=" + statusRegistration;
    }

    /** Aeron's window is half a term, and its log buffer three terms. */
    private static String dataOut(Address receiver, long window) {
        return data(receiver) + "|term-length=" + 2 * window;
    }

    static String statusIn(Address receiver, InetAddress local) {
        return status(receiver) + "|endpoint=" + Address.endpoint(local, 0);
    }

    static String statusOut(Address receiver, String image) {
        return status(receiver) + "|term-length=" + STATUS_TERM_BYTES + "|response-correlation-id=" + image;
    }

    private static String data(Address receiver) {
        return "aeron:udp?endpoint=" + receiver.dataEndpoint() + RESERVED;
    }

    private static String status(Address receiver) {
        return "aeron:udp?control-mode=response|control=" + receiver.statusEndpoint() + RESERVED;
    }
}
