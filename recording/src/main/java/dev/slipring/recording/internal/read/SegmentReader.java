package dev.slipring.recording.internal.read;

import dev.slipring.recording.internal.disk.ReadOnlyFile;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Frames;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Layout;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads and checks the blocks of one segment at a time. It copies through a channel: a mapping would keep a deleted
 * segment's space, and could change after it was checked.
 */
public final class SegmentReader implements Closeable {
    private static final int MIN_READ_BYTES = 32 << 10;

    /** After reading so much, with as much to come, a second thread is worth starting. */
    private static final int LONG_RUN_BYTES = 2 << 20;

    /** That of the block last read. */
    public final Header header = new Header();

    private final Layout layout;
    private Window window = new Window(MIN_READ_BYTES);
    private @Nullable ReadAhead ahead;

    /** How much has been read since the last break, or since a thread to read ahead was last considered. */
    private long run;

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

    /** Returns a walk that is before the first message of the block last read. It is good until the next read. */
    public BlockMessages messages() {
        BlockMessages messages = window.messages();
        messages.begin(body(), header.bodyBytes);
        return messages;
    }

    private int body() {
        return (int) (header.offset - window.offset) + Header.BYTES;
    }

    /** Returns whether a sound header is at an offset. */
    public boolean readHeader(long offset) throws IOException {
        return fill(offset, Header.BYTES) && decode(offset);
    }

    private boolean decode(long offset) {
        if (!header.decode(window.bytes, (int) (offset - window.offset), path)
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
        return readHeader(offset)
                && fill(offset, Header.BYTES + header.bodyBytes)
                && (header.nextOffset() <= window.checkedTo || isBodySound());
    }

    /** As {@link #readBlock}, for a caller that will go on to the next. */
    boolean readNextBlock(long offset) throws IOException {
        if (!readBlock(offset)) {
            return false;
        }
        run += Header.BYTES + header.bodyBytes;
        long next = header.nextOffset();
        if (run >= LONG_RUN_BYTES && header.bodyBytes < Header.BLOCK_BYTES) {
            run = 0;
            if ((ahead == null || !ahead.isStarted())
                    && Runtime.getRuntime().availableProcessors() > 1
                    && ReadOnlyFile.lengthOf(path) - next >= LONG_RUN_BYTES) {
                ahead = ahead == null ? new ReadAhead() : ahead;
                // The next read is then for the first window.
                window.length = (int) (next - window.offset);
                ahead.start(new SegmentReader(layout, recording), segment, next);
            }
        }
        return true;
    }

    /** Fills a window with whole blocks from an offset on, and perhaps checks them. Returns where they end. */
    long readWindow(Window target, long offset, boolean check) throws IOException {
        Window own = window;
        window = target;
        try {
            // Blocks end at a multiple of their largest size where they can.
            int toBoundary = Header.BLOCK_BYTES - (int) (offset % Header.BLOCK_BYTES);
            long end = walk(offset, toBoundary, check);
            if (end == offset && toBoundary < Header.BLOCK_BYTES) {
                end = walk(offset, Header.BLOCK_BYTES, check);
            }
            target.length = (int) (end - offset);
            target.checkedTo = check ? end : 0;
            return end;
        } finally {
            window = own;
        }
    }

    private long walk(long offset, int bytes, boolean check) throws IOException {
        window.read(Objects.requireNonNull(file), offset, bytes);
        long end = offset;
        while (window.has(end, Header.BYTES)
                && decode(end)
                && window.has(end, Header.BYTES + header.bodyBytes)
                && (!check || isBodySound())) {
            end = header.nextOffset();
        }
        return end;
    }

    private boolean isBodySound() {
        if (window.bytes.checksum(body(), header.bodyBytes) != header.bodyChecksum) {
            return false;
        }
        return switch (header.kind) {
            case Header.MESSAGES -> Frames.areSound(window.bytes.memory, body(), header);
            case Header.DESCRIPTION -> description() != null;
            default -> header.bodyBytes == 0 && header.first < header.end;
        };
    }

    /** Returns what the block last read describes, or null if it is of another kind. */
    public @Nullable Description description() {
        return header.kind == Header.DESCRIPTION
                        && header.bodyBytes == Description.BODY_BYTES
                        && header.first == header.end
                ? Description.decode(window.bytes, body())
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
        window.forget();
        run = 0;
        if (ahead != null) {
            ahead.stop();
        }
    }

    private boolean fill(long offset, int bytes) throws IOException {
        if (window.has(offset, bytes)) {
            return true;
        }
        Window ready = ahead == null ? null : ahead.exchange(window, offset, bytes);
        if (ready != null) {
            window = ready;
            return true;
        }
        // With the next header, so that a long block costs one read.
        int wanted = Math.max(bytes + Header.BYTES, MIN_READ_BYTES);
        boolean grows = wanted > window.bytes.capacity();
        if (file == null || (grows && offset + bytes > ReadOnlyFile.lengthOf(path))) {
            return false;
        }
        if (grows) {
            window = new Window(wanted <= ReadAhead.WINDOW_BYTES ? ReadAhead.WINDOW_BYTES : wanted + wanted / 8);
        }
        window.read(file, offset, wanted);
        return window.has(offset, bytes);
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
