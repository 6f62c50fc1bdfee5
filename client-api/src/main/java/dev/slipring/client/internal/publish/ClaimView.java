package dev.slipring.client.internal.publish;

import dev.slipring.client.internal.os.Mapping;
import java.nio.ByteBuffer;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The space of a claim, and nothing once that has ended. So it cannot reach memory that has been unmapped, unless its
 * user has taken what lies behind it, as Agrona's {@code wrap} does. The mapping is then left to the collector.
 */
final class ClaimView extends UnsafeBuffer {
    private final DirectBuffer source;
    private final Mapping mapping;

    ClaimView(DirectBuffer source) {
        super(new byte[0]);
        this.source = source;
        this.mapping = Mapping.of(source);
    }

    void show(int offset, int length) {
        wrap(source, offset, length);
    }

    /** For a use whose end nobody can tell. Returns false if it is too late. */
    boolean escape() {
        return mapping.escape();
    }

    @Override
    public long addressOffset() {
        if (!escape()) {
            throw ended();
        }
        return super.addressOffset();
    }

    @Override
    public ByteBuffer byteBuffer() {
        if (!escape()) {
            throw ended();
        }
        return super.byteBuffer();
    }

    private static IllegalStateException ended() {
        return new IllegalStateException("the claim has ended, and its topic is closed");
    }
}
