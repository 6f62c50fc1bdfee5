package dev.slipring.recording.internal.read;

import dev.slipring.recording.internal.disk.ReadOnlyFile;
import dev.slipring.recording.internal.format.Bytes;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Frames;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Layout;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.agrona.BitUtil;
import org.jspecify.annotations.Nullable;

/**
 * Reads and checks the blocks of one segment at a time. It copies through a channel: a mapping would keep a deleted
 * segment's space, and could change after it was checked.
 */
public final class SegmentReader implements Closeable {
    private static final int READ_AHEAD_BYTES = 32 << 10;

    /** That of the block last read. */
    public final Header header = new Header();

    private final Layout layout;
    private Bytes window = new Bytes(READ_AHEAD_BYTES);
    private long windowOffset;
    private int windowBytes;
    private @Nullable ReadOnlyFile file;
    private Path path;
    private int segment;

    /** Blocks of any other recording do not count. While it is 0, the first block decides. */
    private int recording;

    SegmentReader(Layout layout, int recording) {
        this.layout = layout;
        this.recording = recording;
        this.path = layout.directory();
    }

    /** Moves to a segment, or returns false if it is missing. */
    public boolean open(int number) throws IOException {
        if (file == null || segment != number) {
            close();
            segment = number;
            path = layout.segment(number);
            file = ReadOnlyFile.open(path);
        }
        return file != null;
    }

    /** Returns the memory that the block last read is in. It changes when a longer block needs more. */
    public Bytes bytes() {
        return window;
    }

    /** Returns where in {@link #bytes()} the block's body begins. */
    public int body() {
        return (int) (header.offset - windowOffset) + Header.BYTES;
    }

    /** Returns whether a sound header is at an offset. */
    public boolean readHeader(long offset) throws IOException {
        if (!fill(offset, Header.BYTES)
                || !header.decode(window, (int) (offset - windowOffset), path)
                || header.segment != segment
                || header.offset != offset
                || header.epoch == 0) {
            return false;
        }
        if (recording == 0) {
            recording = header.recording;
        }
        return header.recording == recording;
    }

    /** Returns whether a sound block is at an offset. */
    public boolean readBlock(long offset) throws IOException {
        if (!readHeader(offset)
                || !fill(offset, Header.BYTES + header.bodyBytes)
                || window.checksum(body(), header.bodyBytes) != header.bodyChecksum) {
            return false;
        }
        return switch (header.kind) {
            case Header.MESSAGES -> Frames.areSound(window.memory, body(), header);
            case Header.DESCRIPTION -> description() != null;
            default -> header.bodyBytes == 0 && header.first < header.end;
        };
    }

    /** Returns what the block last read describes, or null if it is of another kind. */
    public @Nullable Description description() {
        return header.kind == Header.DESCRIPTION
                        && header.bodyBytes == Description.BODY_BYTES
                        && header.first == header.end
                ? Description.decode(window, body())
                : null;
    }

    /** Returns the offset of the first sound block in a range, or the range's end. Its time is linear in the range. */
    long findBlock(long from, long to) throws IOException {
        long stop = Math.min(Math.min(to, ReadOnlyFile.lengthOf(path)), Layout.MAX_SEGMENT_BYTES);
        for (long offset = from; offset + Header.BYTES <= stop; ) {
            if (!readHeader(offset)) {
                offset += Long.BYTES;
            } else if (readBlock(offset)) {
                return offset;
            } else {
                offset = header.nextOffset();
            }
        }
        return to;
    }

    /** Drops what was read ahead, which the recorder may not have finished writing at the time. */
    void forget() {
        windowBytes = 0;
    }

    private boolean fill(long offset, int bytes) throws IOException {
        if (offset >= windowOffset && offset + bytes <= windowOffset + windowBytes) {
            return true;
        }
        // With the next header, so that a long block costs one read.
        int wanted = Math.max(bytes + Header.BYTES, READ_AHEAD_BYTES);
        if (file == null || (wanted > window.capacity() && offset + bytes > ReadOnlyFile.lengthOf(path))) {
            return false;
        }
        forget();
        if (wanted > window.capacity()) {
            window = new Bytes(BitUtil.align(wanted + wanted / 8, Header.BLOCK_BYTES) + Header.BYTES);
        }
        ByteBuffer range = window.range(0, wanted);
        file.read(range, offset);
        windowOffset = offset;
        windowBytes = range.position();
        return windowBytes >= bytes;
    }

    /** Closes the file. Another can be opened afterwards. */
    @Override
    public void close() throws IOException {
        forget();
        ReadOnlyFile open = file;
        file = null;
        if (open != null) {
            open.close();
        }
    }
}
