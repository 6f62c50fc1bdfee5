package dev.slipring.ring.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.memory.internal.FixedBuffer;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;

/** A ring in memory of its own, with entries whose every byte follows from a number. */
final class Fixture {
    static final int GATES = 3;
    static final int LANES = 70;

    /** The two kinds of writer. */
    enum Kind {
        SHARED,
        EXCLUSIVE
    }

    /** What the ring throws for content that breaks its protocol. */
    static final class Damage extends RuntimeException {
        private static final long serialVersionUID = 1;

        Damage(String message) {
            super(message);
        }
    }

    final UnsafeBuffer buffer;
    final Ring ring;

    Fixture(int cells, long start) {
        this(cells, start, 0);
    }

    Fixture(int cells, long start, long patienceNanos) {
        RingLayout layout = RingLayout.packed(GATES, LANES, cells, Cell.MIN_BYTES);
        buffer = new FixedBuffer(ByteBuffer.allocateDirect(layout.end()));
        ring = new Ring(buffer, layout, patienceNanos, Damage::new);
        if (start != 0) {
            ring.startAt(start);
        }
    }

    /** Returns 0, and positions just before an int, an unsigned int, a lap's sign and a lap overflow. */
    static List<Long> starts(int cells) {
        return List.of(0L, (1L << 31) - 3, (1L << 32) - 3, Stamp.MAX_LAP / 2 * cells - 3, Stamp.MAX_LAP * cells - 3);
    }

    RingWriter writer(Kind kind, int lane) {
        return kind == Kind.SHARED ? RingWriter.shared(ring, lane) : RingWriter.exclusive(ring);
    }

    static long offer(RingWriter writer, long number) {
        byte[] body = body(number);
        return writer.offer(number, body, BufferUtil.ARRAY_BASE_OFFSET, body.length);
    }

    private static byte[] body(long number) {
        byte[] body = new byte[Math.floorMod(number, Cell.BODY_BYTES + 1)];
        for (int i = 0; i < body.length; i++) {
            body[i] = (byte) (number * 31 + i);
        }
        return body;
    }

    /** Returns the number of a kept entry, having checked its bytes. */
    long read(long position) {
        assertThat(ring.peek(position)).isEqualTo(Ring.ENTRY);
        return numberOf(copy(position));
    }

    UnsafeBuffer copy(long position) {
        UnsafeBuffer copy = new UnsafeBuffer(new byte[Cell.MIN_BYTES]);
        copy.putBytes(0, buffer, ring.cellOffset(position), Cell.MIN_BYTES);
        return copy;
    }

    static long numberOf(UnsafeBuffer cell) {
        long number = cell.getLong(Cell.HEADER_OFFSET);
        byte[] expected = body(number);
        byte[] actual = new byte[expected.length];
        cell.getBytes(Cell.BODY_OFFSET, actual);
        if (!Arrays.equals(actual, expected)) {
            throw new AssertionError("entry " + number + " is torn: " + Arrays.toString(actual));
        }
        return number;
    }

    /** Opens a gate, and returns the position from which it protects. */
    long join(int gate, long position) {
        assertThat(ring.gates().compareAndSetControl(gate, 0, 1)).isTrue();
        return ring.join(gate, position);
    }

    void leave(int gate) {
        assertThat(ring.gates().compareAndSetControl(gate, 1, 0)).isTrue();
    }

    /** Stops an offer after its claim, and returns the position or {@link RingWriter#FULL}. */
    static long claim(RingWriter writer) {
        return writer.claim();
    }

    /** Stores a hint, as a publisher that wakes from a pause may. */
    void hint(int cursor, long position) {
        buffer.putLongRelease(ring.cursorsOffset + cursor, position);
    }

    /** Finishes an offer that stopped after its claim, however long ago. Returns whether it was published. */
    boolean resume(RingWriter writer, long position, long number) {
        int cell = ring.cellOffset(position);
        buffer.putLong(cell + Cell.HEADER_OFFSET, number);
        buffer.putBytes(cell + Cell.BODY_OFFSET, body(number));
        return writer.commit(position, ring.cellAddress(position)) == position;
    }
}
