package dev.slipring.ring.internal;

import dev.slipring.memory.internal.Memory;
import java.util.Objects;
import org.agrona.concurrent.AtomicBuffer;

/**
 * The cursors that head may not pass.
 *
 * <pre>
 *  0         8        16                    256
 * +---------+--------+---------------------+
 * | control | cursor |     the user's      |
 * +---------+--------+---------------------+
 * </pre>
 *
 * A gate is open while the low four bits of its control word are not all zero; the rest of that word is the user's. So
 * one CAS can both close a gate and give its slot up. A gate that has just opened still has its last holder's cursor,
 * which is harmless: that too was at or below write.
 */
public final class Gates {
    public static final int SLOT_BYTES = 256;
    public static final int USER_OFFSET = 16;
    public static final long OPEN_MASK = 0xF;

    /** The result of {@link #lowest()} when no gate is open. */
    public static final long NONE = Long.MAX_VALUE;

    private static final int CURSOR_OFFSET = 8;

    private final AtomicBuffer buffer;
    private final Memory memory;
    private final int gatesOffset;
    private final int usedOffset;
    private final int capacity;

    Gates(AtomicBuffer buffer, Memory memory, RingLayout layout) {
        buffer.boundsCheck(layout.gatesOffset(), layout.gates() * SLOT_BYTES);
        this.buffer = buffer;
        this.memory = memory;
        this.gatesOffset = layout.gatesOffset();
        this.usedOffset = layout.cursorsOffset() + RingLayout.GATES_USED;
        this.capacity = layout.gates();
    }

    public int capacity() {
        return capacity;
    }

    /** Returns a bound on the gates that have ever been open. */
    public int used() {
        return (int) Math.max(0, Math.min(capacity, buffer.getLongVolatile(usedOffset)));
    }

    public int offset(int gate) {
        return gatesOffset + gate * SLOT_BYTES;
    }

    public long control(int gate) {
        return buffer.getLongVolatile(offset(gate));
    }

    /** Opens, changes or closes a gate. A gate that opens protects nothing until {@link Ring#join}. */
    public boolean compareAndSetControl(int gate, long expected, long control) {
        Ring.raise(buffer, usedOffset, gate + 1L);
        return buffer.compareAndSetLong(offset(gate), expected, control);
    }

    public long cursor(int gate) {
        return buffer.getLongVolatile(offset(gate) + CURSOR_OFFSET);
    }

    /** Moves a cursor that has one writer. All positions below it must be final. Wait-free. */
    public void advance(int gate, long position) {
        // [gate] releases the reader's loads of these cells; pairs with the acquire in lowest.
        memory.putLongRelease(cursorAddress(gate), position);
    }

    /** Returns where a gate's cursor is. A release store to that word is an {@link #advance}. */
    public long cursorAddress(int gate) {
        return memory.at(offset(Objects.checkIndex(gate, capacity)) + CURSOR_OFFSET);
    }

    /** Moves a cursor that several readers share, never backwards. Lock-free. */
    public void advanceShared(int gate, long position) {
        Ring.raise(buffer, offset(gate) + CURSOR_OFFSET, position);
    }

    void announce(int gate, long position) {
        buffer.putLongVolatile(offset(gate) + CURSOR_OFFSET, position);
    }

    /** Returns the lowest cursor of an open gate, or {@link #NONE}. */
    public long lowest() {
        return lowestBesides(-1);
    }

    /** As {@link #lowest()}, leaving one gate out. */
    public long lowestBesides(int own) {
        long lowest = NONE;
        int used = used();
        for (int gate = 0; gate < used; gate++) {
            if (gate != own && (control(gate) & OPEN_MASK) != 0) {
                // [gate] acquires; pairs with advance.
                lowest = Math.min(lowest, cursor(gate));
            }
        }
        return lowest;
    }
}
