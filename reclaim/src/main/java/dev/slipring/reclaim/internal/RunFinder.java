package dev.slipring.reclaim.internal;

/**
 * Takes runs of pages for one owner, going round the arena so that the oldest records make way. For one thread at a
 * time. It never waits: a search is at most three rounds of the page table.
 */
final class RunFinder {
    static final int NONE = -1;

    /** When head must move, it gives up at least this fraction of the history, so that it moves seldom. */
    private static final int EVICTED_FRACTION = 8;

    /** Where records are huge that is a single one. Then it gives up this many, or half if that is less. */
    private static final int MIN_EVICTED = 3;

    private final Arena arena;
    private final PageTable table;
    private final Horizon horizon;
    private final Reclaimer reclaimer;
    private final int pages;
    private final int owner;

    /** The length of the last take, or 0 if that failed. */
    private int lastLength;

    // What the take under way has learnt.
    private long head;
    private long tail;
    private boolean scanned;
    private boolean headIsHeld;

    RunFinder(Arena arena, int owner) {
        this.arena = arena;
        this.table = arena.table();
        this.horizon = arena.horizon;
        this.reclaimer = new Reclaimer(arena);
        this.pages = arena.pages();
        this.owner = owner;
    }

    /** Takes a run of exactly this length and returns its first page, or {@link #NONE}. */
    int take(int length) {
        int first = length == lastLength ? takeNext(length) : NONE;
        if (first == NONE) {
            first = find(length);
        }
        lastLength = first == NONE ? 0 : length;
        return first;
    }

    /** Where records are of one size, the next run is nearly always of that size too, and often retired already. */
    private int takeNext(int length) {
        int page = table.next();
        return page + length <= pages && acquire(page, length) ? page : NONE;
    }

    private int find(int length) {
        head = horizon.head();
        tail = horizon.tail();
        scanned = false;
        headIsHeld = false;
        // A run can be young out of turn, as after a long claim. Retiring it would drop all the history before it.
        int first = search(length, head + (tail - head + 1) / 2);
        if (first == NONE && !headIsHeld) {
            first = search(length, Long.MAX_VALUE);
        }
        return first == NONE && headIsHeld ? search(length, head) : first;
    }

    /** Looks for adjacent runs that are free or end by {@code maxEnd}. Head moves only once enough have been found. */
    private int search(int length, long maxEnd) {
        int page = table.next();
        int found = 0;
        long end = 0;
        for (int seen = 0; seen < pages + length; ) {
            long word = table.word(page);
            boolean usable = isCandidate(page, word, maxEnd);
            int span = table.span(page, usable ? length - found : pages);
            end = Math.max(found == 0 ? 0 : end, PageTable.value(word));
            found = usable ? found + span : 0;
            page += span;
            seen += span;
            if (found == length) {
                if (!retire(end)) {
                    return NONE;
                }
                if (acquire(page - length, length)) {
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

    private boolean isCandidate(int page, long word, long maxEnd) {
        if (PageTable.state(word) != PageTable.SEALED) {
            return word == PageTable.FREE;
        }
        long end = PageTable.value(word);
        if (end > tail) {
            tail = horizon.tail();
        }
        if (end > tail) {
            throw arena.damage.apply("page " + page + " is sealed at " + end + ", beyond tail " + tail);
        }
        if (end <= maxEnd && !scanned && (end > head || reclaimer.isNamed(page))) {
            scan();
        }
        return end <= maxEnd && !reclaimer.isNamed(page);
    }

    /** Gets head to {@code end}, and the reclaimer's verdicts up to date with that. Returns false if a gate forbids. */
    private boolean retire(long end) {
        if (end > head) {
            long kept = tail - head;
            long evicted = Math.max(kept / EVICTED_FRACTION, Math.min(kept / 2, MIN_EVICTED));
            head = horizon.advanceHead(Math.max(end, head + evicted));
            if (end > head) {
                headIsHeld = true;
                return false;
            }
        }
        if (!reclaimer.isRetired(PageTable.sealed(end))) {
            scan();
        }
        return true;
    }

    private void scan() {
        reclaimer.scan();
        scanned = true;
    }

    /** Takes the runs that cover the pages, one by one. Wherever the owner dies, it owns only whole, empty runs. */
    private boolean acquire(int first, int length) {
        int end = first + length;
        for (int page = first; page < end; page += table.span(page, end - page)) {
            long word = table.word(page);
            int note = page == first ? PageTable.FIRST_RUN : PageTable.SECOND_RUN;
            if (!isReusable(page, word) || !table.take(page, word, owner, note)) {
                if (page > first) {
                    table.set(first, PageTable.FREE);
                }
                return false;
            }
            if (page > first) {
                table.set(page, PageTable.LINKED);
            }
        }
        table.splitAt(end);
        table.setNext(end);
        return true;
    }

    private boolean isReusable(int page, long word) {
        return word == PageTable.FREE || (reclaimer.isRetired(word) && !reclaimer.isNamed(page));
    }
}
