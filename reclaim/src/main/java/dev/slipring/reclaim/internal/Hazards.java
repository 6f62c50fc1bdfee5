package dev.slipring.reclaim.internal;

import java.util.Arrays;
import org.agrona.BitUtil;
import org.agrona.concurrent.AtomicBuffer;

/**
 * The hazard slots: a bitmap of the blocks that have ever been used, then the blocks, of 16 slots each.
 *
 * <pre>
 *  63                         24 23            0
 * +-----------------------------+---------------+
 * |           version           |   page + 1    |     0 if the slot names nothing
 * +-----------------------------+---------------+
 * </pre>
 *
 * A slot protects a record if head had not passed the record when {@link #protect} returned, or if a <em>lower</em>
 * slot protected it then. Scans go upwards, so one that finds the lower slot cleared will find the higher one set.
 */
public final class Hazards {
    public static final int SLOTS_PER_BLOCK = 16;
    public static final int NO_PAGE = -1;

    static final int MAX_PAGES = (1 << 24) - 1;

    private static final int BLOCK_BYTES = SLOTS_PER_BLOCK * Long.BYTES;
    private static final int VERSION_SHIFT = 24;

    private final AtomicBuffer buffer;
    private final int bitmapOffset;
    private final int slotsOffset;
    private final int blocks;
    private final int pages;

    Hazards(AtomicBuffer buffer, ArenaLayout layout) {
        this.buffer = buffer;
        this.blocks = layout.hazardBlocks();
        this.bitmapOffset = layout.hazardsOffset();
        this.slotsOffset = bitmapOffset + bitmapBytes(blocks);
        this.pages = layout.pages();
    }

    public static int bytes(int blocks) {
        return bitmapBytes(blocks) + blocks * BLOCK_BYTES;
    }

    private static int bitmapBytes(int blocks) {
        return BitUtil.align((blocks + Byte.SIZE - 1) / Byte.SIZE, BLOCK_BYTES);
    }

    /** Returns the page that a slot's word names, or {@link #NO_PAGE}. */
    public static int page(long word) {
        return ((int) word & MAX_PAGES) - 1;
    }

    /** Makes scans look at a slot's block, for good. It must come before the slot's first use. Lock-free. */
    public void enable(int slot) {
        int block = slot / SLOTS_PER_BLOCK;
        int offset = bitmapWord(block);
        long bits;
        do {
            bits = buffer.getLongVolatile(offset);
        } while ((bits & 1L << block) == 0 && !buffer.compareAndSetLong(offset, bits, bits | 1L << block));
    }

    /**
     * Names a page. The caller then checks that head has not passed the record. Wait-free.
     *
     * @param version makes the word unique, for a slot that {@link #clearIfStill} may be used on; else 0
     */
    public void protect(int slot, int page, long version) {
        // [hazard] store, full fence, load. Either a scan after head moved sees this, or the caller sees head.
        buffer.putLongVolatile(offset(slot), version << VERSION_SHIFT | (page + 1));
    }

    /** Clears a slot that nobody else can be using. Wait-free. */
    public void clear(int slot) {
        // [hazard] releases the reader's loads of the record; pairs with word.
        buffer.putLongRelease(offset(slot), 0);
    }

    /** Clears a slot that may have found a new user since {@code word} was read from it. Wait-free. */
    public void clearIfStill(int slot, long word) {
        buffer.compareAndSetLong(offset(slot), word, 0);
    }

    public long word(int slot) {
        return buffer.getLongVolatile(offset(slot));
    }

    /** Returns a bit for each page, to be filled by {@link #scan}. */
    public long[] newPageSet() {
        return new long[(pages + Long.SIZE - 1) / Long.SIZE];
    }

    public static boolean contains(long[] pageSet, int page) {
        return (pageSet[page / Long.SIZE] & 1L << page) != 0;
    }

    /** Finds the named pages. The answer stays good for all runs that were retired before the call. Wait-free. */
    public void scan(long[] pageSet) {
        Arrays.fill(pageSet, 0);
        for (int slot = nextSlot(0); slot < blocks * SLOTS_PER_BLOCK; slot = nextSlot(slot + 1)) {
            int page = page(word(slot));
            if (page != NO_PAGE && page < pages) {
                pageSet[page / Long.SIZE] |= 1L << page;
            }
        }
    }

    /** As {@link #scan}, for one page. */
    public boolean names(int page) {
        for (int slot = nextSlot(0); slot < blocks * SLOTS_PER_BLOCK; slot = nextSlot(slot + 1)) {
            if (page(word(slot)) == page) {
                return true;
            }
        }
        return false;
    }

    private int nextSlot(int from) {
        return from % SLOTS_PER_BLOCK != 0 ? from : nextEnabled(from / SLOTS_PER_BLOCK) * SLOTS_PER_BLOCK;
    }

    /** Reads the bitmap afresh each time, since a hazard may have been copied to a block enabled during the scan. */
    private int nextEnabled(int from) {
        for (int block = from; block < blocks; block = (block + Long.SIZE) & -Long.SIZE) {
            long bits = buffer.getLongVolatile(bitmapWord(block)) >>> block;
            if (bits != 0) {
                return block + Long.numberOfTrailingZeros(bits);
            }
        }
        return blocks;
    }

    private int bitmapWord(int block) {
        return bitmapOffset + block / Long.SIZE * Long.BYTES;
    }

    private int offset(int slot) {
        return slotsOffset + slot * Long.BYTES;
    }
}
