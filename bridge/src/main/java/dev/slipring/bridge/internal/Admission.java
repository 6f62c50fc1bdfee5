package dev.slipring.bridge.internal;

import dev.slipring.client.internal.support.Sizes;
import io.aeron.ErrorCode;
import io.aeron.driver.media.ImageConnection;
import io.aeron.driver.media.ReceiveChannelEndpoint;
import io.aeron.protocol.SetupFlyweight;
import java.net.InetSocketAddress;
import java.util.function.Consumer;
import org.agrona.collections.IntArrayQueue;

/**
 * Turns a stream away before the embedded driver makes a log buffer for it, if there is no room for one, and tells the
 * other end why. Left to itself the driver fails in silence, and the other end sees only that nobody answers.
 */
final class Admission {
    private static final int REMEMBERED = 4 * Receiver.MAX_SESSIONS;

    private final ReservedLogs logs;
    private final Consumer<String> onNoRoom;

    /** A stream asks again until it hears an answer, and by then it may have taken the last of the room. */
    private final IntArrayQueue admitted = new IntArrayQueue();

    Admission(ReservedLogs logs, Consumer<String> onNoRoom) {
        this.logs = logs;
        this.onNoRoom = onNoRoom;
    }

    boolean admits(ReceiveChannelEndpoint endpoint, SetupFlyweight setup, InetSocketAddress source) {
        int session = setup.sessionId() & Integer.MAX_VALUE;
        if (admitted.contains(session)) {
            return true;
        }
        if (setup.termLength() > Channels.MAX_TERM_BYTES) {
            refuse(endpoint, setup, source, "it takes terms of up to " + Sizes.format(Channels.MAX_TERM_BYTES));
            return false;
        }
        long bytes = ReservedLogs.logBytes(setup.termLength())
                + (setup.streamId() == Channels.DATA ? ReservedLogs.logBytes(Channels.STATUS_TERM_BYTES) : 0);
        if (!logs.hasRoom(bytes)) {
            onNoRoom.accept(logs.noRoom("a session with " + source.getAddress().getHostAddress(), bytes));
            refuse(
                    endpoint,
                    setup,
                    source,
                    "it has no room for a session, which needs " + Sizes.format(bytes)
                            + " in the directory of its topics. Free some space there");
            return false;
        }
        admitted.addInt(session);
        if (admitted.size() > REMEMBERED) {
            admitted.pollInt();
        }
        return true;
    }

    /** Aeron heeds an error only from a peer that has sent a status message, so one with no window goes first. */
    private static void refuse(
            ReceiveChannelEndpoint endpoint, SetupFlyweight setup, InetSocketAddress source, String reason) {
        ImageConnection[] peer = {new ImageConnection(0, source)};
        endpoint.sendStatusMessage(
                peer, setup.sessionId(), setup.streamId(), setup.activeTermId(), setup.termOffset(), 0, (short) 0);
        endpoint.sendErrorFrame(peer, setup.sessionId(), setup.streamId(), ErrorCode.IMAGE_REJECTED.value(), reason);
    }
}
