package dev.slipring.reclaim.internal;

import org.agrona.BitUtil;

/**
 * One publisher's end of an arena: {@link #reserve}, write the record, publish it, then {@link #commit} or
 * {@link #abort}. For one thread at a time, with one record at a time.
 *
 * <p>A publisher among others owns a page only while it writes a record. It seals the page after each one and reopens
 * it by CAS for the next, so an idle publisher holds nothing that could keep a large record out, and anyone can go on
 * filling a page that another began. One that is alone keeps its page instead, and spares itself the CAS.
 *
 * <p>A publisher that sleeps while it owns a run costs the others that run. If it dies, {@link Arena#sealRunsOf} seals
 * it. The page's fill is stored before the record is published, so it covers every record that matters.
 */
public final class Allocator {
    /** Returned in place of a reference when kept, named and owned runs leave no room. */
    public static final int FULL = -1;

    private final PageTable table;
    private final RunFinder finder;
    private final int dataOffset;
    private final int pageBytes;
    private final int pageShift;
    private final boolean alone;

    /** The first page of the run that is owned, or was last. */
    private final PageSlot run;

    /** Whether that is a page of small records, and stays owned between them. */
    private boolean keepsPage;

    /** How much of the run is filled without and with the open record, and the run's next word. */
    private int filledBefore;

    private int filled;
    private long wordOnRelease;

    /** @param alone true only if the arena has no other allocator */
    public Allocator(Arena arena, int owner, boolean alone) {
        this.table = arena.table();
        this.finder = new RunFinder(arena, owner);
        this.dataOffset = arena.dataOffset;
        this.pageBytes = arena.pageBytes();
        this.pageShift = Integer.numberOfTrailingZeros(pageBytes);
        this.alone = alone;
        this.run = new PageSlot(table, owner, table.lastOpened());
    }

    /** Reserves a record of 1 byte or more. Returns its reference, the offset in the arena, or {@link #FULL}. */
    public int reserve(int length) {
        int bytes = BitUtil.align(length, ArenaLayout.RECORD_ALIGNMENT);
        if (!(keepsPage ? fits(filled, bytes) : reopen(bytes)) && !open(bytes)) {
            return FULL;
        }
        int start = filled;
        filledBefore = start;
        fill(start + bytes);
        return (run.page() << pageShift) + start;
    }

    private void fill(int bytes) {
        filled = bytes;
        run.setFilled(Math.min(pageBytes, bytes));
    }

    /** Says that the open record needs only this many bytes, and gives the rest back. Wait-free. */
    public void truncate(int length) {
        fill(filledBefore + BitUtil.align(length, ArenaLayout.RECORD_ALIGNMENT));
        int end = run.page() + Math.max(1, pagesFor(filled));
        if (table.splitAt(end)) {
            table.setNext(end);
        }
    }

    private int pagesFor(int bytes) {
        return (bytes + pageBytes - 1) >>> pageShift;
    }

    /** Returns where in the buffer a record begins, given what {@link #reserve} returned. */
    public int offsetOf(int reference) {
        return dataOffset + reference;
    }

    /** Ends the open record, which was published at a position. Wait-free. */
    public void commit(long position) {
        long word = PageTable.sealed(position + 1);
        if (keepsPage) {
            wordOnRelease = word;
        } else {
            run.set(word);
        }
    }

    /** Ends the open record, which was not published. Wait-free. */
    public void abort() {
        fill(filledBefore);
        if (!keepsPage) {
            release();
        }
    }

    private void release() {
        if (wordOnRelease == PageTable.FREE) {
            // The next search begins at this empty run, and evicts nothing for it.
            table.setNext(run.page());
        }
        run.set(wordOnRelease);
    }

    private boolean fits(long taken, int bytes) {
        return taken >= 0 && taken <= pageBytes - bytes;
    }

    /** Takes a sealed page back to append to it. That overwrites nothing, so readers and hazard slots do not matter. */
    private boolean reopen(int bytes) {
        PageSlot page = run;
        long word = page.word();
        if (PageTable.state(word) != PageTable.SEALED || !fits(page.filled(), bytes) || !page.take(word)) {
            return false;
        }
        long found = page.filled();
        if (!fits(found, bytes)) {
            page.set(word);
            return false;
        }
        filled = (int) found;
        wordOnRelease = word;
        keepsPage = alone;
        return true;
    }

    /** Finds room for a record that does not go into the current page. */
    private boolean open(int bytes) {
        if (keepsPage) {
            // In this order, a stack overflow in the call leaves the page kept, and not owned for ever.
            release();
            keepsPage = false;
        }
        boolean small = bytes < pageBytes;
        if (small) {
            run.moveTo(table.lastOpened());
            if (reopen(bytes)) {
                return true;
            }
        }
        int first = finder.take(pagesFor(bytes));
        if (first == RunFinder.NONE) {
            return false;
        }
        run.moveTo(first);
        filled = 0;
        wordOnRelease = PageTable.FREE;
        if (small) {
            keepsPage = alone;
            table.setLastOpened(first);
        }
        return true;
    }
}
