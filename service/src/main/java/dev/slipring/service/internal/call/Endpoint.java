package dev.slipring.service.internal.call;

import dev.slipring.client.Publisher;
import dev.slipring.client.internal.os.Freshness;
import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.Party;
import dev.slipring.service.internal.shared.Pins;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.nio.file.Files;
import java.util.concurrent.TimeUnit;

/** What a caller holds: its number, its file, its publisher and its socket. They are usable only while pinned. */
final class Endpoint {
    private static final long FILE_CHECK_NANOS = 100_000_000;

    final ServiceTopic service;
    final int number;
    final Publisher publisher;
    final CallFile file;
    final Servers servers;
    final Waiter waiter;
    final Pins pins = new Pins(this::free);

    private final Party.Identity identity;
    private final Freshness freshness;
    private volatile boolean closed;
    private long fileSeenNanos = System.nanoTime();
    private boolean fileIsLost;

    Endpoint(ServiceTopic service) {
        this.service = service;
        this.identity = service.join(Party.CALLER);
        this.number = identity.number();
        Publisher opened = null;
        try {
            opened = service.topic().publisher();
            this.publisher = opened;
            this.file = CallFile.create(
                    service.files.calls(number), service.layout, service.files.access(), identity.signature());
        } catch (RuntimeException | Error e) {
            service.files.delete(number);
            identity.hold().release();
            if (opened != null) {
                opened.close();
            }
            throw e;
        }
        this.freshness = new Freshness(service.files.calls(number));
        this.servers = new Servers(service);
        this.waiter = new Waiter(file, service.files.socket(number), service.files.access());
    }

    /** Returns whether somebody has deleted the file. It looks ten times a second at most. */
    synchronized boolean hasLostItsFile(long nowNanos) {
        if (!fileIsLost && nowNanos - fileSeenNanos >= FILE_CHECK_NANOS) {
            fileSeenNanos = nowNanos;
            fileIsLost = Files.notExists(service.files.calls(number));
        }
        return fileIsLost;
    }

    /** Keeps cleaners of old files away, and has the socket made again if one has been. */
    void tend() {
        if (!closed && !hasLostItsFile(System.nanoTime())) {
            freshness.keep();
            waiter.checkSocket();
        }
    }

    boolean isClosed() {
        return closed;
    }

    void checkOpen() {
        if (closed) {
            throw closedException();
        }
    }

    IllegalStateException closedException() {
        return new IllegalStateException("this caller of service '" + service.name + "' is closed");
    }

    String timedOut(long timeoutNanos, boolean started) {
        return "service '" + service.name + "' did not answer within " + TimeUnit.NANOSECONDS.toMillis(timeoutNanos)
                + " ms. "
                + (started ? "The call was started, and may still take effect." : "The call was not started.");
    }

    void close() {
        closed = true;
        waiter.close();
        pins.retire();
    }

    private void free() {
        try {
            service.files.delete(number);
            file.unmap();
            publisher.close();
        } finally {
            identity.hold().release();
        }
    }
}
