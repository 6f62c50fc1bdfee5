package dev.slipring.reclaim.internal;

import java.util.function.Function;
import org.agrona.BitUtil;
import org.agrona.concurrent.AtomicBuffer;

/** The arena's parts, and the checks on references into it. Thread-safe: all state is in the buffer. */
public final class Arena {
    final Horizon horizon;
    final int dataOffset;
    final Function<String, ? extends RuntimeException> damage;
    private final PageTable table;
    private final Hazards hazards;
    private final int pages;
    private final int pageShift;

    /** @param damage makes the exception for a buffer whose content breaks the protocol */
    public Arena(
            AtomicBuffer buffer,
            ArenaLayout layout,
            Horizon horizon,
            Function<String, ? extends RuntimeException> damage) {
        buffer.verifyAlignment();
        buffer.boundsCheck(0, layout.end());
        this.horizon = horizon;
        this.damage = damage;
        this.table = new PageTable(buffer, layout);
        this.hazards = new Hazards(buffer, layout);
        this.dataOffset = layout.dataOffset();
        this.pages = layout.pages();
        this.pageShift = Integer.numberOfTrailingZeros(layout.pageBytes());
    }

    public PageTable table() {
        return table;
    }

    public Hazards hazards() {
        return hazards;
    }

    public int pages() {
        return pages;
    }

    public int pageBytes() {
        return 1 << pageShift;
    }

    /**
     * Returns whether a quarter of the arena still fits beside a held quarter and one page, wherever they lie. They
     * leave three gaps, with one page less than three quarters between them.
     */
    public boolean canSpareAPage() {
        return pages % 4 == 0;
    }

    /** Returns where in the buffer a record lies, having checked a reference and length that may be anything. */
    public int offsetOf(long reference, int length) {
        if (reference < 0 || length < 0 || reference > ((long) pages << pageShift) - Math.max(length, 1)) {
            throw outside(reference, length);
        }
        return dataOffset + (int) reference;
    }

    /**
     * Returns where in the buffer a record would go that followed one of the same length, if nobody else took room and
     * nothing were in the way. Given a record within the arena, so is the result.
     */
    public int likelyAfter(int offset, int length) {
        int bytes = BitUtil.align(length, ArenaLayout.RECORD_ALIGNMENT);
        long next = offset - dataOffset + (long) bytes;
        if (next >>> pageShift != (next + bytes - 1) >>> pageShift) {
            next = BitUtil.align(next, (long) pageBytes());
        }
        return dataOffset + (next + bytes <= (long) pages << pageShift ? (int) next : 0);
    }

    /** Returns the page in which a record begins, given its offset in the buffer. */
    public int pageAt(int offset) {
        return (offset - dataOffset) >>> pageShift;
    }

    /**
     * Seals the runs of an owner that will never store again. Some of their records may be published, at positions that
     * only the owner knew, so they are kept as if they were the newest. Any number of cleaners may run this at once.
     */
    public void sealRunsOf(int owner) {
        long owned = PageTable.owned(owner);
        for (int page = 0; page < pages; page++) {
            if (table.word(page) == owned) {
                table.compareAndSet(page, owned, PageTable.sealed(horizon.tail()));
            }
        }
    }

    private RuntimeException outside(long reference, int length) {
        return damage.apply("a record of " + length + " bytes at " + reference + " lies outside the arena");
    }
}
