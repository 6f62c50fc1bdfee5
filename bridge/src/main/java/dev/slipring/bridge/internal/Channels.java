package dev.slipring.bridge.internal;

import java.net.InetAddress;

/**
 * Aeron's channels and streams. Statuses use a response channel: the sender's driver asks the receiver's second port
 * for them, and they go back to where that request came from. No address is ever carried in a message.
 */
public final class Channels {
    public static final int DATA = 0x534c01;
    static final int STATUS = 0x534c02;

    private Channels() {}

    /** Whatever a driver's defaults are, it may neither fill a loss nor drop a slow reader: both splice the stream. */
    public static String dataIn(Address receiver) {
        return data(receiver) + "|reliable=true|tether=true";
    }

    /** The socket is connected, so it hears from the receiver alone. */
    public static String dataOut(Address receiver) {
        return data(receiver) + "|term-length=4m";
    }

    static String dataOut(Address receiver, long statusRegistration) {
        return dataOut(receiver) + "|response-correlation-id=" + statusRegistration;
    }

    static String statusIn(Address receiver, InetAddress local) {
        return status(receiver) + "|endpoint=" + Address.endpoint(local, 0);
    }

    static String statusOut(Address receiver, String image) {
        return status(receiver) + "|term-length=64k|response-correlation-id=" + image;
    }

    private static String data(Address receiver) {
        return "aeron:udp?endpoint=" + receiver.dataEndpoint();
    }

    private static String status(Address receiver) {
        return "aeron:udp?control-mode=response|control=" + receiver.statusEndpoint();
    }
}
