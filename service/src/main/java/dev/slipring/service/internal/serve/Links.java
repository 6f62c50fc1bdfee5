package dev.slipring.service.internal.serve;

import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.Party;
import dev.slipring.service.internal.shared.Pins;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.io.IOException;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** A server's links, by caller. Thread-safe: the map is replaced whole, so that a look-up takes no lock. */
final class Links {
    private static final int FEW = 32;

    private final ServiceTopic service;
    private final Pins server;
    private final long signature;
    private volatile Int2ObjectHashMap<Link> byCaller = new Int2ObjectHashMap<>();
    private volatile boolean closed;

    /** With this many links it is time to drop the dead, so that a burst of callers does not pile them up. */
    private int crowd = FEW;

    Links(ServiceTopic service, Party.Identity identity) {
        this.service = service;
        this.server = new Pins(identity.hold()::release);
        this.signature = identity.signature();
    }

    /** Returns a caller's link, pinned; or null if the caller has gone or the server is closed. */
    @Nullable
    Link pin(int caller) throws IOException {
        Link link = byCaller.get(caller);
        return link != null && link.pins.tryPin() ? link : connect(caller);
    }

    private synchronized @Nullable Link connect(int caller) throws IOException {
        if (closed || !service.isCallerAlive(caller)) {
            return null;
        }
        if (byCaller.size() >= crowd) {
            dropDead();
        }
        CallFile file = CallFile.open(service.files.calls(caller), service.layout);
        // Neither can fail, since retiring takes our monitor.
        server.tryPin();
        Link link = new Link(service, caller, file, server, signature);
        link.pins.tryPin();
        Int2ObjectHashMap<Link> more = new Int2ObjectHashMap<>(byCaller);
        more.put(caller, link);
        byCaller = more;
        return link;
    }

    /** Lets go of the callers that have closed or died. */
    synchronized void dropDead() {
        Int2ObjectHashMap<Link> alive = new Int2ObjectHashMap<>();
        for (Link link : byCaller.values()) {
            if (service.isCallerAlive(link.caller)) {
                alive.put(link.caller, link);
            } else {
                link.pins.retire();
            }
        }
        byCaller = alive;
        crowd = Math.max(FEW, 2 * alive.size());
    }

    boolean isClosed() {
        return closed;
    }

    /** The server stays alive in its callers' eyes until each reply that is being written has been sent. */
    synchronized void close() {
        closed = true;
        byCaller.values().forEach(link -> link.pins.retire());
        byCaller = new Int2ObjectHashMap<>();
        server.retire();
    }
}
