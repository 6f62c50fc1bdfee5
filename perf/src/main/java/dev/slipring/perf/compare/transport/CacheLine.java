package dev.slipring.perf.compare.transport;

import java.io.IOException;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The limit of a round trip: a message is written over the one before, and its reader spins on the header. There is a
 * line for each direction, or with {@code lines=1} one for both, which no one-way channel can do.
 *
 * <p>Each slice uses other lines, because a line's latency depends on its physical address.
 */
final class CacheLine implements Transport {
    private static final int PLACES = 61;
    private static final int PLACE_BYTES = 4096 + 256;

    private final Site site;
    private int place;

    CacheLine(Site site) {
        this.site = site;
        if (site.payload().length > Payload.LINE / 2) {
            throw new IllegalArgumentException("the bare cache line carries at most 32 bytes");
        }
    }

    private UnsafeBuffer map() throws IOException {
        return Mappings.map(site.directory().resolve("lines"), PLACES * PLACE_BYTES);
    }

    private int offset(String channel) {
        return channel.equals(OUT) ? 0 : site.settings().is("lines", "1") ? Payload.LINE / 2 : 2 * Payload.LINE;
    }

    @Override
    public Receiver receiver(String channel, Verifier verifier) throws IOException {
        UnsafeBuffer lines = map();
        int offset = offset(channel);
        int length = site.payload().length;
        return new Receiver() {
            private long seen;

            @Override
            public int poll(int limit) {
                long header = lines.getLongVolatile(place + offset) & ~Payload.LAST;
                if (header <= seen) {
                    return 0;
                }
                seen = header;
                verifier.accept(lines, place + offset, length);
                return 1;
            }
        };
    }

    @Override
    public Sender sender(String channel) throws IOException {
        UnsafeBuffer lines = map();
        int offset = offset(channel);
        Payload payload = site.payload();
        return (header, time) -> {
            payload.writeAfterHeader(lines, place + offset, time);
            lines.putLongRelease(place + offset, header);
            return true;
        };
    }

    @Override
    public void beginSlice() {
        place = (place + PLACE_BYTES) % (PLACES * PLACE_BYTES);
    }
}
