package dev.slipring.client.internal.rebuild;

import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.rebuild.StoredTopic.Entry;
import dev.slipring.reclaim.internal.Arena;
import dev.slipring.reclaim.internal.ArenaLayout;
import org.agrona.BitUtil;

/**
 * Finds records their places in a new arena, and makes its page table from those.
 *
 * <p>Where the arena stays as it was, so does each record: packed afresh, what several publishers had fitted in might
 * not fit. Otherwise they are packed downwards from the end, newest first, so that publishers come to the free pages
 * first and then to the oldest records.
 */
final class Records {
    static final int NO_ROOM = -1;

    private final int pageBytes;
    private final boolean inPlace;

    // For each page that begins a run: its length in pages, the bytes used in its first, and its end.
    private final int[] lengths;
    private final int[] filled;
    private final long[] ends;

    private int lowestPage;
    private int openPage = -1;

    Records(StoredTopic source, TopicLayout target) {
        int pages = target.arena().pages();
        this.pageBytes = target.arena().pageBytes();
        this.inPlace = target.options().arenaBytes() == source.options.arenaBytes()
                && target.options().cellSize() >= source.options.cellSize();
        this.lengths = new int[pages];
        this.filled = new int[pages];
        this.ends = new long[pages];
        this.lowestPage = pages;
    }

    /** Returns where in the arena the entry of a position goes, or {@link #NO_ROOM}. */
    int place(long position, Entry entry) {
        int bytes = BitUtil.align(entry.length(), ArenaLayout.RECORD_ALIGNMENT);
        int reference = inPlace ? entry.reference() : pack(bytes);
        if (reference != NO_ROOM) {
            int page = reference / pageBytes;
            int reach = reference % pageBytes + bytes;
            lengths[page] = Math.max(lengths[page], pagesFor(reach));
            filled[page] = Math.max(filled[page], Math.min(reach, pageBytes));
            ends[page] = Math.max(ends[page], position + 1);
        }
        return reference;
    }

    private int pack(int bytes) {
        if (openPage >= 0 && filled[openPage] + bytes <= pageBytes) {
            return openPage * pageBytes + filled[openPage];
        }
        if (pagesFor(bytes) > lowestPage) {
            return NO_ROOM;
        }
        lowestPage -= pagesFor(bytes);
        if (bytes < pageBytes && (openPage < 0 || bytes < filled[openPage])) {
            openPage = lowestPage;
        }
        return lowestPage * pageBytes;
    }

    private int pagesFor(int bytes) {
        return (bytes + pageBytes - 1) / pageBytes;
    }

    /** Returns whether a record begins in a later page of another's run, which only damage can cause. */
    boolean overlap() {
        int runEnd = 0;
        for (int page = 0; page < lengths.length; page++) {
            if (lengths[page] > 0) {
                if (page < runEnd) {
                    return true;
                }
                runEnd = page + lengths[page];
            }
        }
        return false;
    }

    void writePageTable(Arena arena) {
        int newest = 0;
        for (int page = 0; page < lengths.length; page++) {
            if (lengths[page] > 0) {
                arena.table().layRun(page, lengths[page], filled[page], ends[page]);
                newest = ends[page] > ends[newest] ? page : newest;
            }
        }
        arena.table().setNext(inPlace ? newest + lengths[newest] : 0);
    }
}
