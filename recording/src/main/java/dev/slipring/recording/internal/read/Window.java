package dev.slipring.recording.internal.read;

import dev.slipring.recording.internal.disk.ReadOnlyFile;
import dev.slipring.recording.internal.format.Bytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A stretch of a segment, copied into memory. */
final class Window {
    final Bytes bytes;

    /** Where in the segment it begins, and how much was there. */
    long offset;

    int length;

    /** The blocks that end at or before this offset are known to be sound. */
    long checkedTo;

    private @Nullable BlockMessages messages;

    Window(int capacity) {
        bytes = new Bytes(capacity);
    }

    boolean has(long from, int count) {
        return from >= offset && from + count <= offset + length;
    }

    void read(ReadOnlyFile file, long from, int count) throws IOException {
        forget();
        ByteBuffer range = bytes.range(0, count);
        file.read(range, from);
        offset = from;
        length = range.position();
    }

    void forget() {
        length = 0;
        checkedTo = 0;
    }

    BlockMessages messages() {
        if (messages == null) {
            messages = new BlockMessages(bytes.memory);
        }
        return messages;
    }
}
