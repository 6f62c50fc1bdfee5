package dev.slipring.service.internal.serve;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.Envelope;
import dev.slipring.service.internal.shared.ServiceTopic;
import dev.slipring.service.internal.shared.Take;
import java.io.IOException;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Turns the envelopes that the group gives a server into calls. The group delivers an envelope again when its worker
 * dies; the CAS on the take word is what lets only one delivery start the call.
 */
final class Dispatcher implements MessageHandler {
    private final ServiceTopic service;
    private final Links links;
    private final Exchange exchange;
    private final Watch watch;
    private long started;
    private @Nullable String lastComplaint;

    /** Thrown through the worker, which then leaves the envelope to the other servers. */
    static final class Declined extends RuntimeException {
        private static final long serialVersionUID = 1;

        Declined() {
            super("the server cannot take this call", null, false, false);
        }
    }

    Dispatcher(ServiceTopic service, Links links, Exchange exchange, Watch watch) {
        this.service = service;
        this.links = links;
        this.exchange = exchange;
        this.watch = watch;
    }

    /** Returns how many of the envelopes so far have reached the handler. */
    long started() {
        return started;
    }

    @Override
    public void onMessage(Message message) {
        DirectBuffer envelope = message.payload();
        if (envelope.capacity() < Envelope.BODY) {
            ignoreStranger();
            return;
        }
        Link link = pin(Envelope.caller(envelope));
        if (link != null) {
            try {
                start(link, message.tag(), envelope);
            } finally {
                link.pins.unpin();
            }
        }
    }

    /** Returns null if the caller has gone. */
    private @Nullable Link pin(int caller) {
        try {
            Link link = links.pin(caller);
            if (link == null && links.isClosed()) {
                throw new Declined();
            }
            return link;
        } catch (IOException e) {
            if (links.isClosed() || isShortage(e)) {
                // The trouble is this server's, and a later try or another server may do better.
                complain("cannot open a caller's file, so its calls wait: " + e);
                throw new Declined();
            }
            if (service.isCallerAlive(caller)) {
                complain("cannot open a caller's file, so its calls are not started: " + e);
            }
            return null;
        }
    }

    /** Returns whether this process has run out of descriptors or of address space. */
    private static boolean isShortage(IOException e) {
        return e.getCause() instanceof OutOfMemoryError
                || String.valueOf(e.getMessage()).contains("Too many open files");
    }

    private void start(Link link, int tag, DirectBuffer envelope) {
        CallFile file = link.file;
        long call = Envelope.call(envelope);
        int slot = Envelope.slot(call);
        long sequence = Envelope.sequence(call);
        boolean isLong = Envelope.isLong(call);
        int length = isLong ? longLength(envelope) : envelope.capacity() - Envelope.BODY;
        if (slot >= file.layout.slots
                || length < 0
                || length > file.layout.maxLength
                || isLong != (length > Envelope.SHORT_REQUEST_BYTES)) {
            ignoreStranger();
            return;
        }
        long seen = file.take(slot);
        if (!Take.isOpenTo(seen, sequence)) {
            return;
        }
        long nowNanos = System.nanoTime();
        if (!Envelope.isFresh(envelope, nowNanos) && !link.isAwaited(slot, nowNanos)) {
            return;
        }
        if (exchange.tryTake(link, slot, seen, sequence)) {
            started++;
            watch.add(link, nowNanos);
            exchange.run(tag, envelope, Envelope.BODY, length);
        }
    }

    private static int longLength(DirectBuffer envelope) {
        return envelope.capacity() == Envelope.LONG_BYTES ? envelope.getInt(Envelope.BODY) : -1;
    }

    private void ignoreStranger() {
        complain("ignores a message on its topic that is not a call");
    }

    private void complain(String complaint) {
        if (!complaint.equals(lastComplaint)) {
            lastComplaint = complaint;
            LoggerFactory.getLogger(Dispatcher.class).warn("service '{}' {}", service.name, complaint);
        }
    }
}
