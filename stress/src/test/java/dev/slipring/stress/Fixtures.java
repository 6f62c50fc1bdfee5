package dev.slipring.stress;

import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.FixedBuffer;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingLayout;
import java.nio.ByteBuffer;
import org.agrona.concurrent.AtomicBuffer;

/** The smallest ring, off the heap, that revokes a claim as soon as it meets one. */
final class Fixtures {
    static final RingLayout RING = RingLayout.packed(1, 2, 2, Cell.MIN_BYTES);

    private Fixtures() {}

    static AtomicBuffer memory(int bytes) {
        return new FixedBuffer(ByteBuffer.allocateDirect(bytes));
    }

    static Ring ring(AtomicBuffer memory) {
        return new Ring(memory, RING, 0, IllegalStateException::new);
    }
}
