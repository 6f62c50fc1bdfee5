package dev.slipring.client.internal.file;

import dev.slipring.client.TopicOptions;
import dev.slipring.reclaim.internal.ArenaLayout;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.PageTable;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Gates;
import dev.slipring.ring.internal.Lanes;
import dev.slipring.ring.internal.RingLayout;
import org.agrona.BitUtil;

/**
 * Where everything lies in a topic's file. docs/internals/file-format.md gives each field.
 *
 * <pre>
 * header | client slots | sleep tickets | subscription slots | leases | lanes | readers' cells | hazard slots |
 * page table | cells | arena | last values, if any
 *
 * header:  0 {@link TopicHeader} | 256 home | 384 exclusive | 512 sleepers, 520 retired, 528 turn |
 *          640 orphans, 648 leases ever used | 768 attaches, 776 recoveries | 896 held at | 1024 the ring's cursors |
 *          2048 words that are defined where they are used
 * </pre>
 *
 * Clients are numbered from 1, publishers first. The hazard slots of leases come before those of subscribers, because a
 * hazard may only be copied upwards.
 */
public final class TopicLayout {
    public static final int HOME = 256;
    public static final int EXCLUSIVE = 384;
    public static final int SLEEPERS = 512;
    public static final int RETIRED = 520;
    public static final int TURN = 528;
    public static final int ORPHANS = 640;
    public static final int LEASES_USED = 648;
    public static final int ATTACHES = 768;
    public static final int RECOVERIES = 776;
    public static final int HELD_AT = 896;

    public static final int CLIENT_BYTES = 256;

    /** In a lane, after its claim word: the client that has it, if it is a spare one, and the arena's two words. */
    public static final int LANE_OWNER = Lanes.USER_OFFSET;

    private static final int LANE_RUNS = LANE_OWNER + Long.BYTES;

    /** A lease has 64 bytes of fields before its copy of a cell, and at least as many reserved after it. */
    private static final int LEASE_FIELD_BYTES = 128;

    private static final int SLOT_ALIGNMENT = 128;
    private static final int MIN_SPARE_LANES = 64;
    private static final int MAX_SPARE_LANES = 1024;
    private static final int CURSORS = 1024;
    private static final int REGION_ALIGNMENT = 4096;
    private static final int WANTED_PAGES = 256;
    private static final int MAX_PAGE_BYTES = 64 << 10;

    public final int clientsOffset;
    public final int ticketsOffset;
    public final int leasesOffset;

    public final int leaseBytes;
    private final int copiesOffset;
    private final int bodyBytes;
    private final TopicOptions options;
    private final RingLayout ring;
    private final ArenaLayout arena;
    private final int hazardBlocksPerSubscriber;

    /** Lays out a new topic. */
    public TopicLayout(TopicOptions options) {
        this(options, Math.min(MAX_PAGE_BYTES, Integer.highestOneBit((int) options.arenaBytes() / WANTED_PAGES)));
    }

    public TopicLayout(TopicOptions options, int pageBytes) {
        if (pageBytes < 256 || pageBytes > MAX_PAGE_BYTES || options.arenaBytes() / pageBytes > 1 << 16) {
            throw new IllegalArgumentException("a page cannot have " + pageBytes + " bytes");
        }
        this.options = options;
        int subscribers = options.maxSubscriptions();
        int pages = (int) options.arenaBytes() / pageBytes;
        // One slot more than can be retained, for the record that a lossy reader is on.
        hazardBlocksPerSubscriber = options.maxRetained() / Hazards.SLOTS_PER_BLOCK + 1;
        int hazardBlocks = leases() + subscribers * hazardBlocksPerSubscriber;

        int cellBytes = options.cellSize();
        int lanes = options.maxPublishers()
                + Math.max(MIN_SPARE_LANES, Math.min(MAX_SPARE_LANES, 4 * options.maxPublishers()));
        bodyBytes = cellBytes - Cell.BODY_OFFSET;
        leaseBytes = BitUtil.align(LEASE_FIELD_BYTES + cellBytes, SLOT_ALIGNMENT);

        clientsOffset = REGION_ALIGNMENT;
        ticketsOffset = after(clientsOffset, clients() * CLIENT_BYTES);
        int gatesOffset = after(ticketsOffset, subscribers * Long.BYTES);
        leasesOffset = after(gatesOffset, subscribers * Gates.SLOT_BYTES);
        int lanesOffset = after(leasesOffset, leases() * leaseBytes);
        copiesOffset = after(lanesOffset, Lanes.bytes(lanes, cellBytes));
        int hazardsOffset = after(copiesOffset, subscribers * copyBytes());
        int tableOffset = after(hazardsOffset, Hazards.bytes(hazardBlocks));
        int cellsOffset = after(tableOffset, PageTable.bytes(pages));
        int dataOffset = after(cellsOffset, options.cells() * cellBytes);
        ring = new RingLayout(
                CURSORS, gatesOffset, subscribers, lanesOffset, lanes, cellsOffset, options.cells(), cellBytes);
        arena = new ArenaLayout(
                hazardsOffset,
                hazardBlocks,
                tableOffset,
                lanesOffset + Lanes.BITMAP_BYTES + LANE_RUNS,
                Lanes.slotBytes(cellBytes),
                dataOffset,
                pages,
                pageBytes);
    }

    private static int after(int offset, int bytes) {
        return BitUtil.align(offset + bytes, REGION_ALIGNMENT);
    }

    public TopicOptions options() {
        return options;
    }

    /** Returns whether an entry of this length lies in its cell, rather than in the arena. */
    public boolean isInline(int length) {
        return length <= bodyBytes;
    }

    public RingLayout ring() {
        return ring;
    }

    public ArenaLayout arena() {
        return arena;
    }

    public LastValueLayout lastValues() {
        return new LastValueLayout(options.lastValueKeys(), options.lastValueBytes());
    }

    public int lastValuesOffset() {
        return arena.end();
    }

    public int fileBytes() {
        return lastValuesOffset() + (int) lastValues().bytes();
    }

    /** Returns the highest client number. */
    public int clients() {
        return options.maxPublishers() + options.maxSubscriptions();
    }

    /** Returns the number of leases: one for each possible worker, and as many for jobs that wait for one. */
    public int leases() {
        return 2 * options.maxSubscriptions();
    }

    /** Returns where a subscriber may keep a copy of a cell, so that every view it hands out is of the one mapping. */
    public int copyOffset(int client) {
        return copiesOffset + (client - firstSubscriber()) * copyBytes();
    }

    private int copyBytes() {
        return Math.max(SLOT_ALIGNMENT, options.cellSize());
    }

    public int leaseOffset(int lease) {
        return leasesOffset + lease * leaseBytes;
    }

    public int firstSubscriber() {
        return options.maxPublishers() + 1;
    }

    public static int hazardSlotOfLease(int lease) {
        return lease * Hazards.SLOTS_PER_BLOCK;
    }

    /** Returns the first of a subscriber's {@code maxRetained + 1} hazard slots. */
    public int firstHazardSlot(int client) {
        return (leases() + (client - firstSubscriber()) * hazardBlocksPerSubscriber) * Hazards.SLOTS_PER_BLOCK;
    }
}
