package dev.slipring.client.internal.inspect;

import dev.slipring.reclaim.internal.Arena;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.PageTable;
import java.util.BitSet;

/** One reading of the page table and the hazard slots, which tells who keeps how much of the arena. */
final class ArenaUse {
    private final int pageBytes;

    /** For each page, the first page of its run and that page's word. */
    private final int[] firsts;

    private final long[] words;
    private final long[] named;

    ArenaUse(Arena arena) {
        this.pageBytes = arena.pageBytes();
        this.firsts = new int[arena.pages()];
        this.words = new long[arena.pages()];
        this.named = arena.hazards().newPageSet();
        arena.hazards().scan(named);
        for (int page = 0; page < words.length; page++) {
            long word = arena.table().word(page);
            boolean linked = page > 0 && PageTable.state(word) == PageTable.LINKED;
            firsts[page] = linked ? firsts[page - 1] : page;
            words[page] = linked ? words[page - 1] : word;
        }
    }

    long usedBytes(long head) {
        long pages = 0;
        for (int page = 0; page < words.length; page++) {
            boolean owned = PageTable.state(words[page]) == PageTable.OWNED;
            pages += owned || isPinned(page) || isNeededFrom(page, head) ? 1 : 0;
        }
        return pages * pageBytes;
    }

    long pinnedBytes() {
        long pages = 0;
        for (int page = 0; page < words.length; page++) {
            pages += isPinned(page) ? 1 : 0;
        }
        return pages * pageBytes;
    }

    /** Returns the share of the pages kept by a cursor, and by jobs whose records begin in the given pages. */
    double shareKept(long position, BitSet jobPages) {
        int pages = 0;
        for (int page = 0; page < words.length; page++) {
            pages += isNeededFrom(page, position) || jobPages.get(firsts[page]) ? 1 : 0;
        }
        return (double) pages / words.length;
    }

    private boolean isPinned(int page) {
        return PageTable.state(words[page]) != PageTable.FREE && Hazards.contains(named, firsts[page]);
    }

    private boolean isNeededFrom(int page, long position) {
        return PageTable.state(words[page]) == PageTable.SEALED && PageTable.value(words[page]) > position;
    }
}
