package dev.slipring.ring.internal;

import java.lang.invoke.VarHandle;
import java.util.function.Function;
import org.agrona.concurrent.AtomicBuffer;

/**
 * The ring's cursors, and what any participant may do to its cells. Thread-safe: all state is in the buffer.
 *
 * <p>At all times {@code head <= goal <= write <= tail <= head + cells}. The stamps define tail and write. The two
 * words of those names are hints, written without a CAS: a publisher that wakes from a pause may put an old value back,
 * but every value ever stored is a true lower bound, and whoever needs more walks the stamps from there. Head and goal
 * move only by CAS, and only when a publisher needs room, so the ring keeps as much history as it can.
 */
public final class Ring {
    /** From {@link #peek}: the position holds an entry. */
    public static final int ENTRY = 0;
    /** From {@link #peek}: nobody has taken the position yet. */
    public static final int EMPTY = 1;
    /** From {@link #peek}: the position will never hold an entry. */
    public static final int HOLE = 2;
    /** From {@link #peek}: a publisher is filling the cell. */
    public static final int FILLING = 3;
    /** From {@link #peek}: the cell has gone on to a later lap. */
    public static final int OVERRUN = 4;

    /** Positions stay below this, so that sums of them cannot overflow. */
    public static final long MAX_POSITION = 1L << 61;

    private static final int SPINS_PER_CLOCK_READ = 32;

    final AtomicBuffer buffer;
    final Memory memory;
    private final Gates gates;
    final int cursorsOffset;
    private final int cellsOffset;
    private final int mask;
    private final int lapShift;
    private final long patienceNanos;
    private final Function<String, ? extends RuntimeException> damage;

    /**
     * @param patienceNanos how long to wait for a claimed cell before revoking it; any value is safe
     * @param damage makes the exception for a buffer whose content breaks the protocol
     */
    public Ring(
            AtomicBuffer buffer,
            RingLayout layout,
            long patienceNanos,
            Function<String, ? extends RuntimeException> damage) {
        buffer.verifyAlignment();
        buffer.boundsCheck(0, layout.end());
        this.buffer = buffer;
        this.memory = Memory.of(buffer);
        this.gates = new Gates(memory, layout);
        this.cursorsOffset = layout.cursorsOffset();
        this.cellsOffset = layout.cellsOffset();
        this.mask = layout.cells() - 1;
        this.lapShift = Integer.numberOfTrailingZeros(layout.cells());
        this.patienceNanos = patienceNanos;
        this.damage = damage;
    }

    /** Makes an empty ring, which nobody else can see yet, begin at a position other than 0. */
    public void startAt(long position) {
        for (long next = position; next < position + cells(); next++) {
            buffer.putLong(cellOffset(next), Stamp.of(lap(next) - 1, 0, Stamp.VOID));
        }
        buffer.putLong(cursorsOffset + RingLayout.HEAD, position);
        buffer.putLong(cursorsOffset + RingLayout.GOAL, position);
        buffer.putLong(cursorsOffset + RingLayout.TAIL, position);
        buffer.putLong(cursorsOffset + RingLayout.WRITE, position);
    }

    public int cells() {
        return mask + 1;
    }

    public Gates gates() {
        return gates;
    }

    public int cellOffset(long position) {
        return cellsOffset + ((int) position & mask) * Cell.BYTES;
    }

    /** Copies a position's cell to another place in the buffer. The caller checks afterwards that it was still kept. */
    public void copyCell(long position, int target) {
        buffer.putBytes(target, buffer, cellOffset(position), Cell.BYTES);
    }

    public long lap(long position) {
        return (position >>> lapShift) + 1;
    }

    /** Returns the first position of the lap after this position's. */
    public long nextLapStart(long position) {
        return (position | mask) + 1;
    }

    /** Returns the stamp that a position has once it holds an entry. */
    public long readyStamp(long position) {
        return Stamp.of(lap(position), 0, Stamp.READY);
    }

    public long stamp(long position) {
        // [commit] acquires the header and body; pairs with the publishers' commit.
        return memory.getLongVolatile(cellOffset(position));
    }

    /** Says what is at a position, which must not be above tail. Wait-free, and stores nothing. */
    public int peek(long position) {
        long stamp = stamp(position);
        long lap = lap(position);
        if (stamp == Stamp.of(lap, 0, Stamp.READY)) {
            return ENTRY;
        }
        long ahead = Stamp.lapsAhead(stamp, lap);
        if (ahead == -1) {
            return EMPTY;
        }
        if (ahead > 0) {
            return OVERRUN;
        }
        if (ahead < 0 || Stamp.state(stamp) == Stamp.READY) {
            throw impossibleStamp(position);
        }
        return Stamp.state(stamp) == Stamp.CLAIMED ? FILLING : HOLE;
    }

    /** As {@link #peek}, but never {@link #FILLING}: a claim that outlasts the patience is revoked. Wait-free. */
    public int settle(long position) {
        int state = peek(position);
        return state == FILLING ? outwait(position) : state;
    }

    private int outwait(long position) {
        long claim = stamp(position);
        if (Stamp.state(claim) == Stamp.CLAIMED && Stamp.lapsAhead(claim, lap(position)) == 0) {
            // The owner's commit is a CAS from the same value, so exactly one of the two wins.
            if (!changesWithinPatience(position, claim)
                    && buffer.compareAndSetLong(cellOffset(position), claim, Stamp.revoked(claim))) {
                buffer.getAndAddLong(cursorsOffset + RingLayout.REVOCATIONS, 1);
            }
        }
        int state = peek(position);
        if (state == FILLING) {
            throw impossibleStamp(position);
        }
        return state;
    }

    private boolean changesWithinPatience(long position, long claim) {
        if (patienceNanos == 0) {
            return false;
        }
        // Nearly every claim ends within the first round, so the clock is read only after that.
        if (changesSoon(position, claim)) {
            return true;
        }
        long deadline = System.nanoTime() + patienceNanos;
        while (System.nanoTime() - deadline < 0) {
            if (changesSoon(position, claim)) {
                return true;
            }
        }
        return false;
    }

    private boolean changesSoon(long position, long claim) {
        for (int spin = 0; spin < SPINS_PER_CLOCK_READ; spin++) {
            Thread.onSpinWait();
            if (stamp(position) != claim) {
                return true;
            }
        }
        return false;
    }

    /** Returns the oldest position still kept. */
    public long head() {
        return cursor(RingLayout.HEAD, "head");
    }

    /**
     * Returns whether the loads before this call saw the position's own entry, as a sequence lock does. Head moves
     * before a cell is reused, which the stamp of an exclusive publisher does not.
     */
    public boolean stillKept(long position) {
        // [head] keeps the loads of the cell before the load of head; pairs with the CAS in advanceHead.
        VarHandle.acquireFence();
        return head() <= position;
    }

    /** Returns the lowest position that a gate could join at. */
    public long earliest() {
        return cursor(RingLayout.GOAL, "goal");
    }

    /** Returns a value that tail had during the call. Wait-free, and stores nothing. */
    public long tail() {
        long position = tailHint();
        long head = headWithinALapOf(position);
        long limit = head + cells();
        position = Math.max(position, head);
        while (position < limit && peek(position) != EMPTY) {
            position++;
        }
        return position;
    }

    /** Returns head, having checked it against a lower bound of tail that was known before. */
    long headWithinALapOf(long tail) {
        long head = head();
        if (tail > head + cells()) {
            throw damaged("tail " + tail + " is more than a lap ahead of head " + head);
        }
        return head;
    }

    /** Returns a value that write had during the call. Wait-free, and stores nothing. */
    public long write() {
        return firstNotFinal(tail(), false);
    }

    /** Makes every position below the present tail final, and returns that tail. Wait-free. */
    public long settleAll() {
        long tail = tail();
        advanceWrite(tail);
        return tail;
    }

    public long revocations() {
        return buffer.getLongVolatile(cursorsOffset + RingLayout.REVOCATIONS);
    }

    /**
     * Sets an open gate's cursor, and returns the position from which it protects: {@code position}, which must not be
     * above write, or a later one if head may pass that. Wait-free.
     */
    public long join(int gate, long position) {
        // [join] store, full fence, load. Either the second scan in advanceHead sees this cursor, or we see its goal.
        gates.announce(gate, position);
        long start = Math.max(position, earliest());
        gates.advance(gate, start);
        return start;
    }

    /** Moves head towards a position not above tail, as far as the gates allow, and returns head. Lock-free. */
    public long advanceHead(long position) {
        long lowest = gates.lowest();
        long goal = Math.min(position, lowest);
        long head = head();
        if (goal <= head) {
            return head;
        }
        if (lowest == Gates.NONE) {
            // Below a gate all is final already. Without one, a claim might be left behind head.
            advanceWrite(goal);
        }
        // [join] store, full fence, load; pairs with join.
        raise(buffer, cursorsOffset + RingLayout.GOAL, goal);
        // [head] comes before any reuse of cells or pages; pairs with stillKept.
        raise(buffer, cursorsOffset + RingLayout.HEAD, Math.min(goal, gates.lowest()));
        return head();
    }

    /** Gives back the cells of an owner that will never store again. Any number of cleaners may run this at once. */
    public void voidCellsOf(int owner) {
        for (int cell = 0; cell <= mask; cell++) {
            voidCell(cellOffset(cell), owner);
        }
    }

    /** Turns the owner's claimed or revoked cell into a plain hole, in whichever lap it has reached. Lock-free. */
    void voidCell(int cellOffset, int owner) {
        long stamp;
        do {
            stamp = buffer.getLongVolatile(cellOffset);
        } while (Stamp.owner(stamp) == owner && !buffer.compareAndSetLong(cellOffset, stamp, Stamp.voided(stamp)));
    }

    private void advanceWrite(long limit) {
        long write = firstNotFinal(limit, true);
        if (write < limit) {
            throw damaged("position " + write + " is below tail and was never taken");
        }
        if (write > writeHint()) {
            buffer.putLongRelease(cursorsOffset + RingLayout.WRITE, write);
        }
    }

    private long firstNotFinal(long limit, boolean revoking) {
        long position = Math.min(limit, Math.max(writeHint(), head()));
        while (position < limit) {
            int state = revoking ? settle(position) : peek(position);
            if (state == EMPTY || state == FILLING) {
                break;
            }
            position++;
        }
        return position;
    }

    /** Returns the stored lower bound of tail. */
    public long tailHint() {
        return cursor(RingLayout.TAIL, "tail");
    }

    /** Returns the stored lower bound of write. */
    public long writeHint() {
        return cursor(RingLayout.WRITE, "write");
    }

    private long cursor(int offset, String name) {
        long position = memory.getLongVolatile(cursorsOffset + offset);
        if (Long.compareUnsigned(position, MAX_POSITION) > 0) {
            throw notAPosition(name, position);
        }
        return position;
    }

    /** Raises a word to a value, unless it is that high already. Lock-free. */
    public static void raise(AtomicBuffer buffer, int offset, long value) {
        long current;
        do {
            current = buffer.getLongVolatile(offset);
        } while (current < value && !buffer.compareAndSetLong(offset, current, value));
    }

    private RuntimeException notAPosition(String name, long value) {
        return damaged(name + " is " + value + ", which is not a position");
    }

    RuntimeException impossibleStamp(long position) {
        return damaged("the cell of position " + position + " has the stamp 0x" + Long.toHexString(stamp(position)));
    }

    RuntimeException damaged(String what) {
        return damage.apply(what);
    }
}
