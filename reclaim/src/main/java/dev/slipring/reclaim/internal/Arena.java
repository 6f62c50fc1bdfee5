package dev.slipring.reclaim.internal;

import java.util.function.Function;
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
    private final long bytes;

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
        this.bytes = (long) pages << pageShift;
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

    /** Returns where in the buffer a record lies, having checked a reference and length that may be anything. */
    public int offsetOf(long reference, int length) {
        if (reference < 0 || length < 0 || reference >= bytes || length > bytes - reference) {
            throw outside(reference, length);
        }
        return dataOffset + (int) reference;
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
        for (int note = PageTable.FIRST_RUN; note <= PageTable.SECOND_RUN; note++) {
            int page = table.noted(owner, note);
            if (table.word(page) == owned) {
                table.compareAndSet(page, owned, PageTable.sealed(horizon.tail()));
            }
        }
    }

    private RuntimeException outside(long reference, int length) {
        return damage.apply("a record of " + length + " bytes at " + reference + " lies outside the arena");
    }
}
