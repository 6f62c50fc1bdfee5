package dev.slipring.perf.compare.transport;

import java.io.IOException;
import java.nio.file.Path;

/**
 * One node's end of a contender. Every node is constructed before any opens a receiver, and every receiver is open
 * before any sender. Nothing is closed: a node ends with its scenario.
 */
public interface Transport {
    /** The channel from the node that starts an exchange. */
    String OUT = "out";

    /** The channel on which a round trip returns. */
    String BACK = "back";

    @FunctionalInterface
    interface Sender {
        /** Sends a {@link Payload}. After false, for no room, the caller tries again with the same arguments. */
        boolean trySend(long header, long time) throws IOException;

        static Sender inTurns(Sender even, Sender odd) {
            return (header, time) -> ((header & 1) == 0 ? even : odd).trySend(header, time);
        }
    }

    @FunctionalInterface
    interface Receiver {
        /** Hands about {@code limit} messages at most to the verifier, and returns how many. */
        int poll(int limit) throws IOException, InterruptedException;
    }

    /** Where a transport is opened, and how. All nodes of a contender share the directory. */
    record Site(Path directory, int node, Settings settings, Payload payload) {}

    static Transport open(Site site) {
        return switch (site.settings().text("transport")) {
            case "slipring" -> new SlipringTransport(site);
            case "aeron" -> new AeronTransport(site);
            case "agrona" -> new AgronaTransport(site);
            case "chronicle" -> new ChronicleTransport(site);
            case "socket" -> new SocketTransport(site);
            case "classic" -> new ClassicRing(site);
            case "copy" -> new PlainCopy(site);
            case "line" -> new CacheLine(site);
            default -> throw site.settings().unknownValue("transport");
        };
    }

    Receiver receiver(String channel, Verifier verifier) throws IOException;

    Sender sender(String channel) throws IOException;

    /** Called before each slice, untimed, on a thread that is not pinned. */
    default void beginSlice() throws IOException, InterruptedException {}

    /** Called after each slice, to stop whatever would disturb the next contender. */
    default void endSlice() throws InterruptedException {}

    /** Called by the measured thread now and then, and whenever it is held up, for chores. */
    default void tend() {}
}
