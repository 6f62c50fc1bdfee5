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
    private final int owner;
    private final boolean keepsPage;

    /** The page that small records go to, and whether it is owned now. */
    private int smallPage;

    private boolean ownsSmallPage;

    /**
     * The first page of the run last owned, how much of it is filled without and with the open record, and its next
     * word.
     */
    private int page;

    private int filledBefore;
    private int filled;
    private long wordOnRelease;

    /** @param keepsPage true only for an allocator that is alone */
    public Allocator(Arena arena, int owner, boolean keepsPage) {
        this.table = arena.table();
        this.finder = new RunFinder(arena, owner);
        this.dataOffset = arena.dataOffset;
        this.pageBytes = arena.pageBytes();
        this.pageShift = Integer.numberOfTrailingZeros(pageBytes);
        this.owner = owner;
        this.keepsPage = keepsPage;
        this.smallPage = table.lastOpened();
    }

    /** Reserves a record of 1 byte or more. Returns its reference, the offset in the arena, or {@link #FULL}. */
    public int reserve(int length) {
        int bytes = BitUtil.align(length, ArenaLayout.RECORD_ALIGNMENT);
        boolean appended = bytes < pageBytes && (ownsSmallPage ? fits(filled, bytes) : reopen(smallPage, bytes));
        if (!appended && !open(bytes)) {
            return FULL;
        }
        filledBefore = filled;
        filled += bytes;
        table.setFilled(page, Math.min(pageBytes, filled));
        return reference();
    }

    private int reference() {
        return (page << pageShift) + filledBefore;
    }

    /** Says that the open record needs only this many bytes, and gives the rest back. Wait-free. */
    public void truncate(int length) {
        filled = filledBefore + BitUtil.align(length, ArenaLayout.RECORD_ALIGNMENT);
        table.setFilled(page, Math.min(pageBytes, filled));
        int end = page + Math.max(1, pagesFor(filled));
        if (table.splitAt(end)) {
            table.setNext(end);
        }
    }

    private int pagesFor(int bytes) {
        return (bytes + pageBytes - 1) >>> pageShift;
    }

    /** Returns where in the buffer the open record begins. */
    public int offset() {
        return dataOffset + reference();
    }

    /** Ends the open record, which was published at a position. Wait-free. */
    public void commit(long position) {
        wordOnRelease = PageTable.sealed(position + 1);
        endRecord();
    }

    /** Ends the open record, which was not published. Wait-free. */
    public void abort() {
        filled = filledBefore;
        table.setFilled(page, filled);
        if (wordOnRelease == PageTable.FREE) {
            // The next search begins at this empty run, and evicts nothing for it.
            table.setNext(page);
        }
        endRecord();
    }

    private void endRecord() {
        if (!(keepsPage && ownsSmallPage)) {
            release();
        }
    }

    private void release() {
        ownsSmallPage = false;
        table.set(page, wordOnRelease);
    }

    private boolean fits(long taken, int bytes) {
        return taken >= 0 && taken <= pageBytes - bytes;
    }

    /** Takes a sealed page back to append to it. That overwrites nothing, so readers and hazard slots do not matter. */
    private boolean reopen(int candidate, int bytes) {
        long word = table.word(candidate);
        if (PageTable.state(word) != PageTable.SEALED
                || !fits(table.filled(candidate), bytes)
                || !table.take(candidate, word, owner, PageTable.FIRST_RUN)) {
            return false;
        }
        page = candidate;
        wordOnRelease = word;
        long found = table.filled(candidate);
        if (!fits(found, bytes)) {
            release();
            return false;
        }
        filled = (int) found;
        smallPage = candidate;
        ownsSmallPage = true;
        return true;
    }

    /** Finds room for a record that does not go into the current page. */
    private boolean open(int bytes) {
        if (ownsSmallPage) {
            release();
        }
        boolean small = bytes < pageBytes;
        if (small && reopen(table.lastOpened(), bytes)) {
            return true;
        }
        int first = finder.take(pagesFor(bytes));
        if (first == RunFinder.NONE) {
            return false;
        }
        page = first;
        filled = 0;
        wordOnRelease = PageTable.FREE;
        if (small) {
            smallPage = first;
            ownsSmallPage = true;
            table.setLastOpened(first);
        }
        return true;
    }
}
