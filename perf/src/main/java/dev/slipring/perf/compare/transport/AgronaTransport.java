package dev.slipring.perf.compare.transport;

import java.io.IOException;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.ringbuffer.ManyToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/** Agrona's {@link ManyToOneRingBuffer} in a mapped file, written in place. */
final class AgronaTransport implements Transport {
    private static final int TYPE = 1;

    private final Site site;

    AgronaTransport(Site site) {
        this.site = site;
    }

    private ManyToOneRingBuffer ring(String channel) throws IOException {
        int bytes = site.settings().integer("ring") + RingBufferDescriptor.TRAILER_LENGTH;
        return new ManyToOneRingBuffer(Mappings.map(site.directory().resolve(channel), bytes));
    }

    @Override
    public Receiver receiver(String channel, Verifier verifier) throws IOException {
        ManyToOneRingBuffer ring = ring(channel);
        MessageHandler handler = (type, buffer, offset, length) -> verifier.accept(buffer, offset, length);
        return limit -> ring.read(handler, limit);
    }

    @Override
    public Sender sender(String channel) throws IOException {
        ManyToOneRingBuffer ring = ring(channel);
        Payload payload = site.payload();
        return (header, time) -> {
            int offset = ring.tryClaim(TYPE, payload.length);
            if (offset < 0) {
                return false;
            }
            payload.write(ring.buffer(), offset, header, time);
            ring.commit(offset);
            return true;
        };
    }
}
