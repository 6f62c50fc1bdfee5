package dev.slipring.reclaim.internal;

import dev.slipring.memory.internal.Memory;
import java.util.Objects;
import org.agrona.concurrent.AtomicBuffer;

/**
 * Who has which page: the arena's only truth.
 *
 * <pre>
 * table:  0 the page at which to search next | 128 the page last opened for small records | 256 a slot for each page
 * slot:   0 word, 8 bytes filled (128 in all)
 *
 *  63                                       2 1     0
 * +------------------------------------------+-------+
 * |     OWNED: the owner, SEALED: the end    | state |
 * +------------------------------------------+-------+
 * </pre>
 *
 * The table always divides the arena into runs. The word of a run's first page speaks for all of it, and the others are
 * {@link #LINKED}. Only its owner reshapes a run: one store of {@code LINKED} merges it with the next run, which the
 * owner has taken too, and one store of {@code FREE} splits the rest off. So there is no half-done state to repair, and
 * a run that is reused at its old length costs one CAS however long it is.
 */
public final class PageTable {
    public static final int FREE = 0;
    public static final int LINKED = 1;
    public static final int OWNED = 2;
    public static final int SEALED = 3;

    /** An owner has one run, and a second only on the way to merging the two. */
    static final int FIRST_RUN = 0;

    static final int SECOND_RUN = 1;

    static final int FILLED_OFFSET = 8;

    private static final int SLOT_BYTES = 128;
    private static final int NEXT_OFFSET = 0;
    private static final int LAST_OPENED_OFFSET = 128;
    private static final int SLOTS_OFFSET = 256;
    private static final int STATE_BITS = 2;

    final Memory memory;

    private final AtomicBuffer buffer;
    private final int tableOffset;
    private final int ownersOffset;
    private final int ownerStride;
    private final int pages;

    PageTable(AtomicBuffer buffer, ArenaLayout layout) {
        buffer.boundsCheck(layout.tableOffset(), bytes(layout.pages()));
        this.buffer = buffer;
        this.memory = Memory.of(buffer);
        this.tableOffset = layout.tableOffset();
        this.ownersOffset = layout.ownersOffset();
        this.ownerStride = layout.ownerStride();
        this.pages = layout.pages();
    }

    public static int bytes(int pages) {
        return SLOTS_OFFSET + pages * SLOT_BYTES;
    }

    public static int state(long word) {
        return (int) word & ((1 << STATE_BITS) - 1);
    }

    /** Returns the owner of an owned run, or the end of a sealed one. */
    public static long value(long word) {
        return word >>> STATE_BITS;
    }

    static long owned(int owner) {
        return (long) owner << STATE_BITS | OWNED;
    }

    static long sealed(long end) {
        return end << STATE_BITS | SEALED;
    }

    public long word(int page) {
        return buffer.getLongVolatile(slot(page));
    }

    boolean compareAndSet(int page, long expected, long word) {
        // [page] acquires the last owner's fill and links; pairs with set.
        return buffer.compareAndSetLong(slot(page), expected, word);
    }

    /** Takes a run by CAS, having named it first, so that whoever cleans up after the owner need not search. */
    boolean take(int page, long expected, int owner, int note) {
        buffer.putLong(noteOffset(owner, note), page);
        return compareAndSet(page, expected, owned(owner));
    }

    /** Returns a page at which the owner may have a run. */
    int noted(int owner, int note) {
        return pageIn(noteOffset(owner, note));
    }

    /** Returns where an owner names its first run, having checked that this lies in the buffer. */
    int checkedNote(int owner) {
        int offset = noteOffset(owner, FIRST_RUN);
        return Objects.checkFromIndexSize(offset, Long.BYTES, buffer.capacity());
    }

    private int noteOffset(int owner, int note) {
        return ownersOffset + (owner - 1) * ownerStride + note * Long.BYTES;
    }

    /** Makes free pages a sealed run, in a table that nobody else can see yet. */
    public void layRun(int first, int length, int filled, long end) {
        for (int page = first + 1; page < first + length; page++) {
            set(page, LINKED);
        }
        setFilled(first, filled);
        set(first, sealed(end));
    }

    /** Stores a word of a run that the caller owns. */
    void set(int page, long word) {
        // [page] releases; pairs with compareAndSet.
        buffer.putLongRelease(slot(page), word);
    }

    /**
     * Counts a page and the linked ones after it, up to a limit. It is exact within a run that the caller owns, and a
     * guess elsewhere.
     */
    int span(int page, int limit) {
        AtomicBuffer table = buffer;
        int first = slot(page);
        int end = first + Math.min(limit, pages - page) * SLOT_BYTES;
        int slot = first + SLOT_BYTES;
        while (slot < end && table.getLong(slot) == LINKED) {
            slot += SLOT_BYTES;
        }
        return (slot - first) / SLOT_BYTES;
    }

    /** Frees what the caller's run has from this page on, if anything. The page before must be in that run. */
    boolean splitAt(int page) {
        boolean linked = page < pages && word(page) == LINKED;
        if (linked) {
            set(page, FREE);
        }
        return linked;
    }

    /** Returns how much of a page its records take. It is exact for the page's owner, and a guess for others. */
    public long filled(int page) {
        return buffer.getLong(slot(page) + FILLED_OFFSET);
    }

    private void setFilled(int page, int bytes) {
        buffer.putLong(slot(page) + FILLED_OFFSET, bytes);
    }

    int next() {
        return pageIn(tableOffset + NEXT_OFFSET);
    }

    /** Says where to search next for a run. Any page is safe. */
    public void setNext(int page) {
        buffer.putLongRelease(tableOffset + NEXT_OFFSET, page);
    }

    int lastOpened() {
        return pageIn(tableOffset + LAST_OPENED_OFFSET);
    }

    void setLastOpened(int page) {
        buffer.putLongRelease(tableOffset + LAST_OPENED_OFFSET, page);
    }

    /** Reads a word that only steers a search, so that any value will do. */
    private int pageIn(int offset) {
        long page = buffer.getLongVolatile(offset);
        return page >= 0 && page < pages ? (int) page : 0;
    }

    int checkedSlot(int page) {
        return slot(Objects.checkIndex(page, pages));
    }

    private int slot(int page) {
        return tableOffset + SLOTS_OFFSET + page * SLOT_BYTES;
    }
}
