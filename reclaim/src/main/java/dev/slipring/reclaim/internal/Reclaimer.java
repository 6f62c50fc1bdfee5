package dev.slipring.reclaim.internal;

/**
 * Decides which runs can be reused, for consumers, publishers and the broker alike. It skips what is protected and
 * never waits. For one thread at a time.
 *
 * <p>A verdict can be acted on however late, by a CAS from the word that it was given for. If the word has changed and
 * come back, the run was sealed again with an end that head had already reached, so it gained no published record.
 */
public final class Reclaimer {
    private final Arena arena;
    private final PageTable table;
    private final long[] named;

    /** Head as it was before {@link #named} was filled; that set is good for the runs that had retired by then. */
    private long scannedHead = -1;

    public Reclaimer(Arena arena) {
        this.arena = arena;
        this.table = arena.table();
        this.named = arena.hazards().newPageSet();
    }

    /** Frees the run that begins at a page, if it is retired and no hazard slot names it. Wait-free, thread-safe. */
    public static boolean reclaim(Arena arena, int page) {
        long word = arena.table().word(page);
        // [hazard] head first, then the slots; pairs with Hazards.protect.
        return isRetired(word, arena.horizon.head())
                && !arena.hazards().names(page)
                && arena.table().compareAndSet(page, word, PageTable.FREE);
    }

    /** Frees every run that is retired and that no hazard slot names, and returns how many. Wait-free. */
    public int reclaimAll() {
        scan();
        int freed = 0;
        for (int page = 0; page < arena.pages(); page++) {
            freed += free(page) ? 1 : 0;
        }
        return freed;
    }

    private boolean free(int page) {
        long word = table.word(page);
        return isRetired(word) && !isNamed(page) && table.compareAndSet(page, word, PageTable.FREE);
    }

    void scan() {
        // [hazard] head first, then the slots; pairs with Hazards.protect.
        long head = arena.horizon.head();
        arena.hazards().scan(named);
        scannedHead = head;
    }

    /** Returns whether the word is of a run that was retired at the last scan. */
    boolean isRetired(long word) {
        return isRetired(word, scannedHead);
    }

    private static boolean isRetired(long word, long head) {
        return PageTable.state(word) == PageTable.SEALED && PageTable.value(word) <= head;
    }

    boolean isNamed(int page) {
        return Hazards.contains(named, page);
    }
}
