package dev.slipring.recording.internal.write;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.disk.ReadOnlyFile;
import dev.slipring.recording.internal.format.Bytes;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.Mark;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.read.Tail;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** Makes the end of a recording sound and synced, however the last recorder ended. It is safe to die in. */
final class Recovery {
    private Recovery() {}

    static Tail recover(Disk disk, Segments segments) throws IOException {
        Layout layout = segments.layout;
        Mark mark = segments.mark();
        Tail tail = Tail.findByListing(segments);
        if (segments.exists(tail.segment())) {
            Path path = layout.segment(tail.segment());
            try (Disk.File file = disk.open(path)) {
                // Without a mark nothing is known to be unsynced, so nothing is cut.
                if (mark != null) {
                    refuseForeignMark(layout, mark, tail.segment());
                    file.truncate(tail.offset());
                    rewrite(
                            path,
                            file,
                            mark.last().segment == tail.segment() ? mark.last().nextOffset() : Description.BOTH_BYTES,
                            tail.offset());
                }
                file.sync();
            }
        }
        // Before the mark names a segment whose own name might not last.
        disk.syncDirectory(layout.directory());
        return tail;
    }

    private static void refuseForeignMark(Layout layout, Mark mark, int segment) throws IOException {
        Bytes bytes = new Bytes(Header.BYTES);
        ByteBuffer start = ReadOnlyFile.readStart(layout.segment(segment), Header.BYTES);
        bytes.memory.putBytes(0, start, 0, start.limit());
        Header header = new Header();
        if (header.decode(bytes, 0, layout.segment(segment)) && header.recording != mark.last().recording) {
            throw new SlipringException(
                    Reason.DAMAGED,
                    layout.segment(segment) + " and " + layout.mark()
                            + " are of different recordings. Move away the one that does not belong there.");
        }
    }

    /** After a failed sync Linux takes the pages for written, so only writing them again gets them to the disk. */
    private static void rewrite(Path path, Disk.File file, long from, long to) throws IOException {
        if (from >= to) {
            return;
        }
        Bytes bytes = new Bytes(Header.BLOCK_BYTES);
        try (ReadOnlyFile source = ReadOnlyFile.open(path)) {
            for (long offset = from; source != null && offset < to; offset += bytes.capacity()) {
                ByteBuffer range = bytes.range(0, (int) Math.min(bytes.capacity(), to - offset));
                source.read(range, offset);
                file.write(range.flip(), offset);
            }
        }
    }
}
