package dev.slipring.bridge.internal;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import io.aeron.Aeron;
import io.aeron.ExclusivePublication;
import io.aeron.Subscription;
import io.aeron.logbuffer.FragmentHandler;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** The sending side of a session: its two channels, and what the receiver last said. */
final class Connection {
    /** A receiver reports ten times a second. Giving up on a live one costs time and nothing else. */
    private static final long SILENCE_NANOS = 3_000_000_000L;

    private static final int STATUSES = 64;

    final ExclusivePublication data;

    private final Media media;
    private final Subscription statuses;
    private final FragmentHandler onStatus = (buffer, offset, length, header) -> read(buffer, offset, length);
    private long heardNanos;
    private boolean reached;
    private long next = -1;
    private long detail;
    private @Nullable String refusal;

    Connection(Media media, Destination destination) throws IOException {
        this.media = media;
        Address receiver = destination.address();
        Aeron aeron = media.aeron();
        statuses = aeron.addSubscription(Channels.statusIn(receiver, localAddressFor(receiver)), Channels.STATUS);
        try {
            data = aeron.addExclusivePublication(
                    Channels.dataOut(destination, statuses.registrationId()), Channels.DATA);
        } catch (RuntimeException e) {
            statuses.close();
            throw e;
        }
        heardNanos = System.nanoTime();
    }

    /** Asks the routing table, so that only the interface that faces the receiver is bound. It sends nothing. */
    private static InetAddress localAddressFor(Address receiver) throws IOException {
        try (DatagramSocket probe = new DatagramSocket()) {
            probe.connect(new InetSocketAddress(receiver.ip(), receiver.port()));
            return probe.getLocalAddress();
        }
    }

    void listen(long nowNanos) {
        if (statuses.poll(onStatus, STATUSES) > 0) {
            heardNanos = nowNanos;
        }
        if (!reached && data.isConnected()) {
            reached = true;
            heardNanos = nowNanos;
        }
    }

    private void read(DirectBuffer status, int offset, int length) {
        boolean ours = length >= Wire.PREFIX_BYTES && Wire.hasMagic(status, offset);
        if (ours && Wire.version(status, offset) != Wire.VERSION) {
            refusal = "it uses version " + Wire.version(status, offset) + " of the framing, and this end version "
                    + Wire.VERSION + ". Run the same release on both hosts.";
            return;
        }
        if (!ours || length != Wire.STATUS_BYTES || status.getLong(offset + Wire.NEXT_OFFSET, LITTLE_ENDIAN) < 0) {
            refusal = "its answer is malformed. Check that a bridge's receiver is what listens there.";
            return;
        }
        next = status.getLong(offset + Wire.NEXT_OFFSET, LITTLE_ENDIAN);
        detail = status.getLong(offset + Wire.DETAIL_OFFSET, LITTLE_ENDIAN);
        int verdict = status.getInt(offset + Wire.VERDICT_OFFSET, LITTLE_ENDIAN);
        if (verdict == Wire.TOO_LARGE) {
            refusal = Refusal.tooLarge(next, detail, status.getInt(offset + Wire.MAX_LENGTH_OFFSET, LITTLE_ENDIAN));
        } else if (verdict == Wire.SAME_TOPIC) {
            refusal = "it publishes to this very topic, which would never end. Give it another topic or --dir.";
        } else if (verdict != Wire.ACCEPTED) {
            refusal = "it could not read the stream (verdict " + verdict + "). Its own output says why.";
        }
    }

    /** Returns the position below which the receiver has published everything, or -1 until it has answered. */
    long next() {
        return next;
    }

    /** Returns what the receiver knows of the positions before {@link #next()}, such as {@link Wire#EXACT}. */
    long detail() {
        return detail;
    }

    /** Returns why the receiver turned this session away, if it did. Another may fare better. */
    @Nullable
    String rejection() {
        return media.rejected.get(data.registrationId());
    }

    /** Returns why the receiver will take no more, if so. */
    @Nullable
    String refusal() {
        return refusal;
    }

    boolean isLost(long nowNanos) {
        // A session that was never accepted waits out the silence, so that a full receiver is not pestered.
        return nowNanos - heardNanos > SILENCE_NANOS || (next >= 0 && (!data.isConnected() || rejection() != null));
    }

    void close() {
        if (!data.isClosed()) {
            // What is still unsent is unacknowledged too, and goes again in the next session.
            data.revoke();
        }
        statuses.close();
        media.rejected.remove(data.registrationId());
    }
}
