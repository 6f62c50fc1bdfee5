package dev.slipring.stress;

import dev.slipring.memory.internal.FixedBuffer;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingLayout;
import dev.slipring.ring.internal.RingWriter;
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

    /** Publishes a number as the header, and its complement as the body. */
    static long offer(RingWriter writer, long number) {
        return writer.offer(number, ~number);
    }

    /** Settles a position, and returns its entry's number or what else is there. */
    static String read(Ring ring, AtomicBuffer memory, long position) {
        int state = ring.settle(position);
        if (state != Ring.ENTRY) {
            return state == Ring.EMPTY ? "empty" : state == Ring.HOLE ? "hole" : "unsettled";
        }
        int cell = ring.cellOffset(position);
        long number = memory.getLong(cell + Cell.HEADER_OFFSET);
        return memory.getLong(cell + Cell.BODY_OFFSET) == ~number ? Long.toString(number) : "torn";
    }
}
