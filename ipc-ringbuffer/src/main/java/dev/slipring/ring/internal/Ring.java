package dev.slipring.ring.internal;

import dev.slipring.memory.internal.Memory;
import java.lang.invoke.VarHandle;
import java.util.function.Function;
import org.agrona.concurrent.AtomicBuffer;

/**
 * The ring's cursors, and what any participant may learn of its cells. Thread-safe: all state is in the buffer.
 *
 * <p>At all times {@code head <= goal <= write <= tail <= head + cells}. Head and goal move only when a writer needs
 * room, so the ring keeps as much history as it can. The word {@code write} is a hint: a writer that wakes from a pause
 * may put an old value back, but every value is a true lower bound.
 *
 * <p>A reader spins on a stamp, and otherwise loads only one line, which seldom changes. Its two words say where the
 * stamp is not the whole truth. Below {@code disputed} a ready stamp may have been revoked. Below {@code overtaken} a
 * position without a stamp may have later entries behind it, so the reader looks at tail.
 */
public final class Ring {
    /** From {@link #peek}: the position holds an entry. */
    public static final int ENTRY = 0;

    /** From {@link #peek}: nothing has been published at or after the position. */
    public static final int EMPTY = 1;

    /** From {@link #peek}: the position will never hold an entry. */
    public static final int HOLE = 2;

    /** From {@link #peek}: a writer has taken the position and not finished. */
    public static final int FILLING = 3;

    /** From {@link #peek}: head has passed the position, and its cell no longer tells. */
    public static final int OVERRUN = 4;

    /** Positions stay below this, so that sums of them cannot overflow. */
    public static final long MAX_POSITION = 1L << 61;

    /** How far ahead {@code overtaken} is raised, so that its line seldom changes while writers race. */
    public static final int MAX_OVERTAKEN_AHEAD = 256;

    final AtomicBuffer buffer;
    final Memory memory;
    final int cursorsOffset;
    final long cursorsAddress;
    final Stalls stalls;

    private final Gates gates;
    private final Lanes lanes;
    private final int cellsOffset;
    private final int mask;
    private final int lapShift;
    private final int cellShift;
    private final Function<String, ? extends RuntimeException> damage;

    /**
     * @param patienceNanos how long to wait for a claimed cell before disputing it; any value is safe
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
        this.gates = new Gates(buffer, memory, layout);
        this.lanes = new Lanes(buffer, layout);
        this.cursorsOffset = layout.cursorsOffset();
        this.cursorsAddress = memory.at(cursorsOffset);
        this.cellsOffset = layout.cellsOffset();
        this.mask = layout.cells() - 1;
        this.lapShift = Integer.numberOfTrailingZeros(layout.cells());
        this.cellShift = Integer.numberOfTrailingZeros(layout.cellBytes());
        this.damage = damage;
        this.stalls = new Stalls(this, lanes, patienceNanos);
    }

    /** Makes an empty ring, which nobody else can see yet, begin at a position other than 0. */
    public void startAt(long position) {
        for (long next = position; next < position + cells(); next++) {
            buffer.putLong(cellOffset(next), Stamp.hole(lap(next) - 1));
        }
        buffer.putLong(cursorsOffset + RingLayout.HEAD, position);
        buffer.putLong(cursorsOffset + RingLayout.GOAL, position);
        buffer.putLong(cursorsOffset + RingLayout.TAIL, position);
        buffer.putLong(cursorsOffset + RingLayout.WRITE, position);
    }

    /** Adds a hole to a ring that has room and that nobody else can see yet. Open a new writer afterwards. */
    public void appendHole() {
        long position = tail();
        append(position, Stamp.hole(lap(position)));
    }

    /** As {@link #appendHole}, for an entry whose cell the caller has filled. */
    public void appendEntry() {
        long position = tail();
        append(position, readyStamp(position));
    }

    private void append(long position, long stamp) {
        buffer.putLong(cellOffset(position), stamp);
        buffer.putLong(cursorsOffset + RingLayout.TAIL, position + 1);
        buffer.putLong(cursorsOffset + RingLayout.WRITE, position + 1);
    }

    public int cells() {
        return mask + 1;
    }

    public int cellBytes() {
        return 1 << cellShift;
    }

    public Gates gates() {
        return gates;
    }

    public Lanes lanes() {
        return lanes;
    }

    public int cellOffset(long position) {
        return cellsOffset + (((int) position & mask) << cellShift);
    }

    long cellAddress(long position) {
        return memory.at(cellOffset(position));
    }

    /** Copies a position's cell to another place in the buffer. The caller checks afterwards that it was still kept. */
    public void copyCell(long position, int target) {
        buffer.putBytes(target, buffer, cellOffset(position), cellBytes());
    }

    public long lap(long position) {
        return (position >>> lapShift) + 1;
    }

    /** Returns the first position of the lap after this position's. */
    public long nextLapStart(long position) {
        return (position | mask) + 1;
    }

    /** Returns what the stamp of an entry at a position {@link Stamp#matches}. */
    public long readyStamp(long position) {
        return Stamp.ready(lap(position), Stamp.NO_LANE);
    }

    public long stamp(long position) {
        // [commit] acquires the header and body; pairs with the writers' commit.
        return memory.getLongVolatile(cellAddress(position));
    }

    // Reading

    /** Returns true only if {@link #peek} would say {@link #EMPTY}. This is what a spinning reader repeats. */
    public boolean isEmptyAt(long position) {
        return Stamp.isOlder(stamp(position), readyStamp(position)) && position >= overtaken();
    }

    /** Says what is at a position, which must not be above tail. Wait-free, and stores nothing. */
    public int peek(long position) {
        return look(position, false, false);
    }

    /** As {@link #peek}, but never {@link #FILLING}: a claim that outlasts the patience is disputed. Wait-free. */
    public int poll(long position) {
        return look(position, true, false);
    }

    /** As {@link #poll}, but {@link #EMPTY} only at tail. Spinning on this would slow the writers down. */
    public int settle(long position) {
        return look(position, true, true);
    }

    private int look(long position, boolean deciding, boolean exact) {
        long stamp = stamp(position);
        if (Stamp.matches(stamp, readyStamp(position))) {
            return position >= disputed() ? ENTRY : stalls.judgeReady(position, stamp, deciding);
        }
        long ahead = Stamp.lapsAhead(stamp, lap(position));
        if (ahead < 0 && ((!exact && position >= overtaken()) || position >= tailHint())) {
            return EMPTY;
        }
        if (ahead < 0) {
            return deciding ? stalls.settleTaken(position) : stalls.peekTaken(position);
        }
        if (ahead == 0 && stamp != Stamp.hole(lap(position))) {
            throw impossibleStamp(position);
        }
        return ahead == 0 ? HOLE : OVERRUN;
    }

    /** Returns the position from which a ready stamp, loaded before this call, is an entry. */
    public long disputed() {
        // [dispute] comes after the load of the stamp; pairs with Stalls.dispute.
        return memory.getLongVolatile(cursorsAddress + RingLayout.DISPUTED);
    }

    /**
     * Returns the end of a range from a position in which a ready stamp, loaded after this call, is an entry. So one
     * scan of the claim words serves a reader that is far below {@link #disputed}.
     */
    public long undisputedUntil(long position) {
        return stalls.firstRevoked(position, write());
    }

    public long overtaken() {
        return memory.getLongVolatile(cursorsAddress + RingLayout.OVERTAKEN);
    }

    /**
     * Returns whether the loads before this call saw the position's own entry, as a sequence lock does. Head moves
     * before a cell is reused, and the stamp only afterwards.
     */
    public boolean stillKept(long position) {
        // [head] keeps the loads of the cell before the load of head; pairs with the CAS in advanceHead.
        VarHandle.acquireFence();
        return head() <= position;
    }

    // Cursors

    /** Returns the oldest position still kept. */
    public long head() {
        return cursor(RingLayout.HEAD, "head");
    }

    /** Returns the lowest position that a gate could join at. */
    public long earliest() {
        return cursor(RingLayout.GOAL, "goal");
    }

    /** Returns a position above all that were taken before the call. Wait-free, and stores nothing. */
    public long tail() {
        long tail = tailHint();
        // An exclusive writer stores its stamp first.
        tail += stamp(tail) == readyStamp(tail) ? 1 : 0;
        headWithinALapOf(tail);
        return tail;
    }

    /** Returns the stored tail, which is above the position of every publish that has returned. It loads no cell. */
    public long tailHint() {
        return cursor(RingLayout.TAIL, "tail");
    }

    /** Returns head, having checked it against a value that tail had before. */
    long headWithinALapOf(long tail) {
        long head = head();
        if (tail > head + cells()) {
            throw damaged("tail " + tail + " is more than a lap ahead of head " + head);
        }
        return head;
    }

    /**
     * Returns a position below which all is final. A later call may return less, while a late disputer or a writer that
     * has lost its position is stopped. Wait-free, and stores nothing.
     */
    public long write() {
        long known = Math.max(writeHint(), earliest());
        return stalls.firstOpen(known, tail());
    }

    /** Returns the stored lower bound of write. */
    public long writeHint() {
        return cursor(RingLayout.WRITE, "write");
    }

    /** Makes every position below the present tail final, and returns that tail. Lock-free. */
    public long settleAll() {
        long tail = tail();
        advanceWrite(tail);
        return tail;
    }

    /** Lets readers go round every position that is stalled now, though nothing is published after it. */
    public void exposeStalls() {
        long tail = tailHint();
        if (writeHint() < tail) {
            raiseCursor(RingLayout.OVERTAKEN, tail);
        }
    }

    private void advanceWrite(long limit) {
        long write = writeHint();
        if (write < limit) {
            stalls.settleAll(write, limit);
            // First: once write has passed a hole, no writer will find a reason to tell the readers of it.
            raiseCursor(RingLayout.OVERTAKEN, limit);
            raiseCursor(RingLayout.WRITE, limit);
        }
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
        raiseCursor(RingLayout.GOAL, goal);
        // [head] comes before any reuse of cells or pages; pairs with stillKept.
        raiseCursor(RingLayout.HEAD, Math.min(goal, gates.lowest()));
        return head();
    }

    // After a death. Any number of cleaners may run these at once, and neither depends on the size of the ring.

    /** Ends the claim of a lane whose writer will never store again. */
    public void cleanUpLane(int lane) {
        stalls.cleanUp(lane);
    }

    /** Moves tail past the last entry of an exclusive writer that will never store again. */
    public void cleanUpExclusive() {
        raiseCursor(RingLayout.TAIL, tail());
    }

    long cursor(int offset, String name) {
        long position = memory.getLongVolatile(cursorsAddress + offset);
        if (Long.compareUnsigned(position, MAX_POSITION) >= 0) {
            throw notAPosition(name, position);
        }
        return position;
    }

    void raiseCursor(int offset, long position) {
        raise(buffer, cursorsOffset + offset, position);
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
