package dev.slipring.recording.internal.write;

import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.disk.ReadOnlyFile;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Index;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.read.SegmentReader;
import dev.slipring.recording.internal.read.Segments;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes a segment's index. A failure costs only the time of a seek, so it ends the index and nothing else. */
final class IndexWriter implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(IndexWriter.class);

    private final ByteBuffer entry = ByteBuffer.allocate(Index.ENTRY_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    private Disk.@Nullable File file;
    private int lastOffset;
    private long length;

    IndexWriter(Disk disk, Path path) {
        try {
            file = disk.create(path);
        } catch (IOException e) {
            LOG.debug("cannot create {}", path, e);
        }
    }

    /** Makes an index again if it is missing, or does not lead to near the end of its segment. */
    static void repair(Disk disk, Segments segments, int segment) throws IOException {
        Layout layout = segments.layout;
        try (SegmentReader reader = segments.newReader()) {
            if (!reader.open(segment) || (Files.exists(layout.index(segment)) && isWhole(layout, reader, segment))) {
                return;
            }
            try (IndexWriter index = new IndexWriter(disk, layout.index(segment))) {
                for (long offset = 0; reader.readHeader(offset); offset = reader.header.nextOffset()) {
                    index.add(reader.header);
                }
            }
        }
    }

    private static boolean isWhole(Layout layout, SegmentReader reader, int segment) throws IOException {
        ByteBuffer index = ReadOnlyFile.readStart(layout.index(segment), Index.MAX_BYTES);
        int entries = index.limit() / Index.ENTRY_BYTES;
        long last = entries == 0 ? 0 : Index.offset(index, entries - 1);
        if (last < 0 || last > Layout.MAX_SEGMENT_BYTES || !reader.readHeader(last)) {
            return false;
        }
        while (reader.readHeader(reader.header.nextOffset())) {
            if (Index.isDue(reader.header, (int) last)) {
                return false;
            }
        }
        return true;
    }

    void add(Header block) {
        if (file == null || !Index.isDue(block, lastOffset)) {
            return;
        }
        try {
            Index.put(entry.clear(), block);
            file.write(entry.flip(), length);
            length += Index.ENTRY_BYTES;
            lastOffset = block.offset;
        } catch (IOException e) {
            LOG.debug("cannot write the index of segment {}", block.segment, e);
            close();
        }
    }

    @Override
    public void close() {
        CloseHelper.quietClose(file);
        file = null;
    }
}
