package dev.slipring.reclaim.internal;

import dev.slipring.memory.internal.Memory;

/**
 * One owner's access to one slot of the {@link PageTable}, whose steps these are. The page is checked once, so that the
 * steps of each record need no check. For one thread at a time.
 */
final class PageSlot {
    private final PageTable table;
    private final Memory memory;
    private final long note;
    private final long owned;
    private int page;
    private long slot;

    PageSlot(PageTable table, int owner, int page) {
        this.table = table;
        this.memory = table.memory;
        this.note = memory.at(table.checkedNote(owner));
        this.owned = PageTable.owned(owner);
        moveTo(page);
    }

    void moveTo(int page) {
        this.slot = memory.at(table.checkedSlot(page));
        this.page = page;
    }

    int page() {
        return page;
    }

    long word() {
        return memory.getLongVolatile(slot);
    }

    boolean take(long expected) {
        Memory words = memory;
        words.putLong(note, page);
        // [page] acquires the last owner's fill; pairs with set.
        return words.compareAndSetLong(slot, expected, owned);
    }

    void set(long word) {
        // [page] releases; pairs with take.
        memory.putLongRelease(slot, word);
    }

    long filled() {
        return memory.getLong(slot + PageTable.FILLED_OFFSET);
    }

    void setFilled(int bytes) {
        memory.putLong(slot + PageTable.FILLED_OFFSET, bytes);
    }
}
