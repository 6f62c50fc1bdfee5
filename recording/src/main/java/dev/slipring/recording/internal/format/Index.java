package dev.slipring.recording.internal.format;

import java.nio.ByteBuffer;

/**
 * Where some of a segment's blocks are: first position (8), time (8) and offset (8) for each. An entry is only a hint,
 * which a reader checks against the block itself. So an index has no checksum and is never synced.
 */
public final class Index {
    public static final int ENTRY_BYTES = 24;

    /** A block gets an entry if it is this far from the last that has one. */
    private static final int SPACING_BYTES = 64 << 10;

    public static final int MAX_BYTES = Layout.MAX_SEGMENT_BYTES / SPACING_BYTES * ENTRY_BYTES;

    private Index() {}

    public static boolean isDue(Header block, int lastIndexedOffset) {
        return block.offset - lastIndexedOffset >= SPACING_BYTES;
    }

    public static void put(ByteBuffer entries, Header block) {
        entries.putLong(block.first).putLong(block.time).putLong(block.offset);
    }

    public static long first(ByteBuffer entries, int entry) {
        return entries.getLong(entry * ENTRY_BYTES);
    }

    public static long time(ByteBuffer entries, int entry) {
        return entries.getLong(entry * ENTRY_BYTES + Long.BYTES);
    }

    public static long offset(ByteBuffer entries, int entry) {
        return entries.getLong(entry * ENTRY_BYTES + 2 * Long.BYTES);
    }
}
