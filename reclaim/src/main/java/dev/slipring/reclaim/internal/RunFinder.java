package dev.slipring.reclaim.internal;

/**
 * Takes runs of pages for one owner, going round the arena so that the oldest records make way. For one thread at a
 * time. It never waits: a search is at most two rounds of the page table.
 */
final class RunFinder {
    static final int NONE = -1;

    /** When head must move, it gives up at least this fraction of the history, so that it moves seldom. */
    private static final int EVICTED_FRACTION = 8;

    private final Arena arena;
    private final PageTable table;
    private final Horizon horizon;
    private final Reclaimer reclaimer;
    private final int pages;
    private final long owned;

    // What the search under way has learnt.
    private boolean scanned;
    private boolean headIsHeld;
    private boolean sparedYoungRun;

    RunFinder(Arena arena, int owner) {
        this.arena = arena;
        this.table = arena.table();
        this.horizon = arena.horizon;
        this.reclaimer = new Reclaimer(arena);
        this.pages = arena.pages();
        this.owned = PageTable.owned(owner);
    }

    /** Takes a run of exactly this length and returns its first page, or {@link #NONE}. */
    int take(int length) {
        scanned = false;
        headIsHeld = false;
        sparedYoungRun = false;
        // A run can be young out of turn, as after a long claim. Retiring it would drop all the history before it.
        int first = search(length, true);
        return first == NONE && sparedYoungRun && !headIsHeld ? search(length, false) : first;
    }

    private int search(int length, boolean spareYoung) {
        int page = table.next();
        int found = 0;
        for (int step = 0; step < pages + length; step++) {
            long word = table.word(page);
            boolean usable = word == PageTable.LINKED ? found > 0 : makeReusable(page, word, spareYoung);
            found = usable ? found + 1 : 0;
            page++;
            if (found == length) {
                if (acquire(page - length, length)) {
                    table.setNext(page);
                    return page - length;
                }
                found = 0;
            }
            if (page == pages) {
                page = 0;
                found = 0;
            }
        }
        return NONE;
    }

    /** Takes the runs that cover the pages, one by one. Wherever the owner dies, it owns only whole, empty runs. */
    private boolean acquire(int first, int length) {
        int end = first + length;
        for (int page = first; page < end; page++) {
            long word = table.word(page);
            if (word == PageTable.LINKED && page > first) {
                continue;
            }
            if (!isReusable(page, word) || !table.compareAndSet(page, word, owned)) {
                if (page > first) {
                    table.set(first, PageTable.FREE);
                }
                return false;
            }
            if (page > first) {
                table.set(page, PageTable.LINKED);
            }
        }
        if (end < pages && table.word(end) == PageTable.LINKED) {
            table.set(end, PageTable.FREE);
        }
        return true;
    }

    private boolean isReusable(int page, long word) {
        return word == PageTable.FREE || (reclaimer.isRetired(word) && !reclaimer.isNamed(page));
    }

    /** As {@link #isReusable}, after moving head or looking at the hazard slots again if that could help. */
    private boolean makeReusable(int page, long word, boolean spareYoung) {
        if (isReusable(page, word)) {
            return true;
        }
        if (PageTable.state(word) != PageTable.SEALED) {
            return false;
        }
        if (reclaimer.isRetired(word) ? scanned : !retire(page, PageTable.value(word), spareYoung)) {
            return false;
        }
        reclaimer.scan();
        scanned = true;
        return isReusable(page, word);
    }

    /** Tries to get head to a run's end. */
    private boolean retire(int page, long end, boolean spareYoung) {
        long head = horizon.head();
        if (end <= head || headIsHeld) {
            return end <= head;
        }
        long tail = horizon.tail();
        if (end > tail) {
            throw arena.damage.apply("page " + page + " is sealed at " + end + ", beyond tail " + tail);
        }
        long kept = tail - head;
        if (spareYoung && end - head > (kept + 1) / 2) {
            sparedYoungRun = true;
            return false;
        }
        headIsHeld = horizon.advanceHead(Math.max(end, head + kept / EVICTED_FRACTION)) < end;
        return !headIsHeld;
    }
}
