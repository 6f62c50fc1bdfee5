package dev.slipring.reclaim.internal;

/**
 * Where an arena's parts lie in its buffer. Zeroed memory is an empty arena.
 *
 * @param hazardsOffset start of {@link Hazards#bytes} bytes
 * @param hazardBlocks the number of blocks of hazard slots
 * @param tableOffset start of {@link PageTable#bytes} bytes
 * @param ownersOffset where owner 1 has two words, in which it names the runs that it may own
 * @param ownerStride how much further each next owner has them
 * @param dataOffset start of the pages
 * @param pages the number of pages
 * @param pageBytes the length of a page, a power of two
 */
public record ArenaLayout(
        int hazardsOffset,
        int hazardBlocks,
        int tableOffset,
        int ownersOffset,
        int ownerStride,
        int dataOffset,
        int pages,
        int pageBytes) {
    /** Records start on cache lines of their own. */
    public static final int RECORD_ALIGNMENT = 64;

    public ArenaLayout {
        if (pages < 1
                || pages > Hazards.MAX_PAGES
                || pageBytes < RECORD_ALIGNMENT
                || Integer.bitCount(pageBytes) != 1) {
            throw new IllegalArgumentException("an arena cannot have " + pages + " pages of " + pageBytes + " bytes");
        }
    }

    /** Lays the parts out one after another from offset 0. */
    public static ArenaLayout packed(int hazardBlocks, int owners, int pages, int pageBytes) {
        int tableOffset = Hazards.bytes(hazardBlocks);
        int ownersOffset = tableOffset + PageTable.bytes(pages);
        int dataOffset = ownersOffset + owners * RECORD_ALIGNMENT;
        return new ArenaLayout(
                0, hazardBlocks, tableOffset, ownersOffset, RECORD_ALIGNMENT, dataOffset, pages, pageBytes);
    }

    /** Returns the offset just past the pages. */
    public int end() {
        return dataOffset + pages * pageBytes;
    }
}
