package dev.slipring.client.internal.rebuild;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.ring.internal.Ring;
import org.agrona.BitUtil;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A file of release 0.1.0. The appendix of docs/internals/file-format.md says how it differs.
 *
 * <pre>
 * header | client slots | sleep tickets | subscription slots | leases | hazard slots | page table | cells | arena |
 * last values, if any
 *
 * cell:   0 stamp: lap &lt;&lt; 14 | owner &lt;&lt; 2 | state      8 header, with 255 for a length over 48
 *        16 the payload; or its offset in the arena and its length, 4 bytes each
 * </pre>
 */
final class FormatOne extends StoredTopic {
    private static final int TAIL_HINT = 1024;
    private static final int WRITE_HINT = 1032;
    private static final int HEAD = 1152;
    private static final int REVOCATIONS = 1408;

    /** In place of the hint of tail. 0.1.0 loads that to open any client, and fails if it is not a position. */
    private static final long FENCED = -1;

    private static final int REGION_ALIGNMENT = 4096;
    private static final int SLOT_BYTES = 256;
    private static final int LEASE_BYTES = 128;
    private static final int HAZARD_BLOCK_BYTES = 128;
    private static final int HAZARDS_PER_BLOCK = 16;
    private static final int PAGE_HINT_BYTES = 256;
    private static final int PAGE_SLOT_BYTES = 128;

    private static final int CELL_BYTES = 64;
    private static final int CELL_HEADER = 8;
    private static final int CELL_BODY = 16;
    private static final int IN_ARENA = 255;
    private static final int LAP_SHIFT = 14;
    private static final int STATE_MASK = 3;
    private static final int CLAIMED = 1;
    private static final int READY = 2;

    private final int slotsOffset;
    private final int leasesOffset;
    private final int hazardBlocks;
    private final int hazardsOffset;
    private final int pageTableOffset;
    private final int cellsOffset;
    private final int arenaOffset;

    /** @param buffer the whole file */
    FormatOne(String name, TopicHeader header, AtomicBuffer buffer) {
        super(name, header, buffer);
        int subscriptions = options.maxSubscriptions();
        int leases = 2 * subscriptions;
        hazardBlocks = leases + subscriptions * (options.maxRetained() / HAZARDS_PER_BLOCK + 1);
        int bitmapBytes = BitUtil.align((hazardBlocks + Byte.SIZE - 1) / Byte.SIZE, HAZARD_BLOCK_BYTES);

        int ticketsOffset = after(REGION_ALIGNMENT, clients() * SLOT_BYTES);
        slotsOffset = after(ticketsOffset, subscriptions * Long.BYTES);
        leasesOffset = after(slotsOffset, subscriptions * SLOT_BYTES);
        hazardsOffset = after(leasesOffset, leases * LEASE_BYTES) + bitmapBytes;
        pageTableOffset = after(hazardsOffset, hazardBlocks * HAZARD_BLOCK_BYTES);
        cellsOffset = after(pageTableOffset, PAGE_HINT_BYTES + pages() * PAGE_SLOT_BYTES);
        arenaOffset = after(cellsOffset, options.cells() * CELL_BYTES);

        long bytes = lastValuesOffset() + header.layout().lastValues().bytes();
        if (buffer.capacity() != bytes) {
            throw damaged("its file has " + buffer.capacity() + " bytes and should have " + bytes);
        }
    }

    private static int after(int offset, int bytes) {
        return BitUtil.align(offset + bytes, REGION_ALIGNMENT);
    }

    @Override
    long head() {
        return position(word(HEAD), "head");
    }

    @Override
    long tail() {
        long hint = word(TAIL_HINT);
        long tail = hint == FENCED ? 0 : position(hint, "tail");
        long head = head();
        if (tail > head + options.cells()) {
            throw damaged("tail " + tail + " is more than a lap ahead of head " + head);
        }
        tail = Math.max(tail, head);
        while (tail < head + options.cells() && lapsAhead(tail) >= 0) {
            tail++;
        }
        return tail;
    }

    /** Returns the first position that a publisher is still filling, or tail. */
    long write(long tail) {
        long write = Math.min(tail, Math.max(position(word(WRITE_HINT), "write"), head()));
        while (write < tail && (lapsAhead(write) != 0 || (word(cell(write)) & STATE_MASK) != CLAIMED)) {
            write++;
        }
        return write;
    }

    private long position(long word, String what) {
        if (word < 0 || word >= Ring.MAX_POSITION) {
            throw damaged(what + " is " + word + ", which is not a position");
        }
        return word;
    }

    private int cell(long position) {
        return cellsOffset + (int) (position & (options.cells() - 1)) * CELL_BYTES;
    }

    /** Returns how many laps the cell's stamp is beyond the position's. */
    private long lapsAhead(long position) {
        long lap = position / options.cells() + 1;
        return (word(cell(position)) - (lap << LAP_SHIFT)) >> LAP_SHIFT;
    }

    @Override
    @Nullable
    Entry entryAt(long position) {
        long stamp = word(cell(position));
        if (lapsAhead(position) != 0) {
            throw damaged("the cell of position " + position + " has the stamp 0x" + Long.toHexString(stamp));
        }
        // A cell that is still claimed was never committed, and its publisher is dead.
        return (stamp & STATE_MASK) == READY ? entryIn(cell(position)) : null;
    }

    @Override
    Entry entryIn(int cell) {
        long stored = word(cell + CELL_HEADER);
        if (Entries.length(stored) <= CELL_BYTES - CELL_BODY) {
            return new Entry(stored, cell + CELL_BODY, NOT_IN_ARENA);
        }
        int length = buffer.getInt(cell + CELL_BODY + Integer.BYTES);
        if (Entries.length(stored) != IN_ARENA || length <= CELL_BYTES - CELL_BODY) {
            throw damaged("a cell has the header 0x" + Long.toHexString(stored) + " and the length " + length);
        }
        return record(stored - IN_ARENA + length, buffer.getInt(cell + CELL_BODY));
    }

    int pages() {
        return (int) options.arenaBytes() / pageBytes();
    }

    long pageWord(int page) {
        return word(pageTableOffset + PAGE_HINT_BYTES + page * PAGE_SLOT_BYTES);
    }

    int hazardSlots() {
        return hazardBlocks * HAZARDS_PER_BLOCK;
    }

    long hazardWord(int slot) {
        return word(hazardsOffset + slot * Long.BYTES);
    }

    @Override
    int clientOffset(int client) {
        return REGION_ALIGNMENT + (client - 1) * SLOT_BYTES;
    }

    @Override
    int slotOffset(int slot) {
        return slotsOffset + slot * SLOT_BYTES;
    }

    @Override
    int leaseOffset(int lease) {
        return leasesOffset + lease * LEASE_BYTES;
    }

    @Override
    int arenaOffset() {
        return arenaOffset;
    }

    @Override
    long revocations() {
        return word(REVOCATIONS);
    }

    /**
     * 0.1.0 checks that its file is in place and only then takes a client's lock, and it may sleep in between for as
     * long as it likes. So the file itself must refuse it. A hint carries no information, so a rebuilder that dies just
     * after this has lost nothing.
     */
    @Override
    Runnable fence() {
        long hint = buffer.getAndSetLong(TAIL_HINT, FENCED);
        return () -> buffer.putLongVolatile(TAIL_HINT, hint);
    }
}
