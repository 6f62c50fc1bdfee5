package dev.slipring.recording.internal.format;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The synced mark, which tells a torn tail from damage, and retention from a missing segment. It is written only after
 * the sync that it speaks of, so it can be behind the truth but never ahead. Its value is a header, and then the number
 * of the oldest segment.
 *
 * @param last the header of the last block that is synced; before there is one, its segment is 0
 * @param firstSegment retention has given up all segments below this
 */
public record Mark(Header last, int firstSegment) {
    /** Returns null if the mark is missing or damaged. */
    public static @Nullable Mark read(Path path, Bytes value) throws IOException {
        Header last = new Header();
        if (!TwinFile.read(path, value) || !last.decode(value, 0, path)) {
            return null;
        }
        int first = value.memory.getInt(Header.BYTES);
        return first >= 1 && first <= last.segment + 1 ? new Mark(last, first) : null;
    }

    public static void encode(Header last, int firstSegment, Bytes value) {
        last.encode(value, 0);
        value.memory.putInt(Header.BYTES, firstSegment);
    }
}
