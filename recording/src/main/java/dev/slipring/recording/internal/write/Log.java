package dev.slipring.recording.internal.write;

import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.format.Bytes;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.Mark;
import dev.slipring.recording.internal.format.Place;
import dev.slipring.recording.internal.format.TwinFile;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.read.Tail;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/**
 * The end of a recording, for the holder of its lock. One thread appends, and any other may sync.
 *
 * <p>Two orders make it safe from a power cut. A segment is wholly synced before the next gets its name, so only the
 * newest can be torn; meanwhile appends go to a draft, which a kill discards with nothing in it acknowledged. And the
 * mark is written after the sync that it speaks of.
 */
public final class Log implements Closeable {
    private final Disk disk;
    private final Layout layout;
    private final long segmentBytes;
    private final Bytes descriptions = new Bytes(Description.BOTH_BYTES);
    private final Bytes markValue = TwinFile.newValue();
    private final TwinFile mark;
    private final Header next = new Header();

    /** The last block written. The appending thread changes it under its monitor, and reads it without. */
    private final Header written;

    /** The file that has that block, under the same rule. */
    private Disk.@Nullable File file;

    /** Guards what follows, down to {@link #failure}. Fair, because the syncing thread comes straight back. */
    private final Lock syncing = new ReentrantLock(true);

    private final Header synced;
    private int firstSegment;
    private Disk.@Nullable File named;
    private @Nullable IOException failure;

    private @Nullable IndexWriter index;
    private Description.@Nullable Source source;
    private int writing;
    private long firstTimeInSegment;
    private volatile boolean begun;
    private volatile int segment;
    private volatile int segmentLength;
    private volatile long writtenPosition;
    private volatile long syncedPosition;

    /** What has been appended since the last sync began. They change under the monitor of {@link #written}. */
    private volatile long waitingBytes;

    private volatile long waitingPositions;

    /** Recovers a recording, or begins one. Nothing can be appended before {@link #begin}. */
    public Log(Disk disk, Segments segments, long segmentBytes) throws IOException {
        this.disk = disk;
        this.layout = segments.layout;
        this.segmentBytes = segmentBytes;
        Tail tail = Recovery.recover(disk, segments);
        written = tail.last();
        if (written.recording == 0) {
            written.recording = ThreadLocalRandom.current().nextInt() | 1;
            written.kind = Header.DESCRIPTION;
        }
        synced = written.copy();
        firstSegment = Math.min(segments.first(segments.mark()), written.segment + 1);
        segment = tail.segment();
        writing = segment;
        segmentLength = (int) Math.min(tail.offset(), Layout.MAX_SEGMENT_BYTES);
        writtenPosition = written.end;
        syncedPosition = written.end;
        Mark.encode(synced, firstSegment, markValue);
        mark = TwinFile.open(disk, layout.mark(), markValue);
    }

    /** Returns the header of the last block, for the appending thread to read. Its epoch is 0 if there is none. */
    public Header last() {
        return written;
    }

    /** Returns the number of the newest segment that has its name. */
    public int segment() {
        return segment;
    }

    /** Returns whether the newest segment is this log's own. */
    public boolean hasBegun() {
        return begun;
    }

    public int segmentLength() {
        return segmentLength;
    }

    /** Returns the position below which all is on disk, in the present epoch. */
    public long syncedPosition() {
        return syncedPosition;
    }

    public boolean isSynced() {
        return syncedPosition == writtenPosition;
    }

    /** Returns whether the next sync will cover so many positions or bytes. */
    public boolean hasWaiting(long positions, long bytes) {
        return waitingPositions >= positions || waitingBytes >= bytes;
    }

    /** Begins a segment at a place, which is the end of the last block or the start of the next epoch. */
    public void begin(Description.Source newSource, long topicId, Place start) throws IOException {
        draft(newSource, topicId, start);
        sync();
    }

    /** Begins a new segment if this one has anything from before a time, so that retention can delete that. */
    public void rollIfOlder(long time) throws IOException {
        if (firstTimeInSegment != 0 && firstTimeInSegment < time) {
            begin(Objects.requireNonNull(source), written.topicId, written.finish());
        }
    }

    /** Makes appends go to a new file, which the next sync gives a segment's name. */
    private void draft(Description.Source newSource, long topicId, Place start) throws IOException {
        if (writing != segment) {
            sync();
        }
        prepare(Header.DESCRIPTION, start.position(), Description.BODY_BYTES);
        next.epoch = start.epoch();
        next.first = start.position();
        next.topicId = topicId;
        next.segment = writing + 1;
        Description description = new Description(newSource, written.finish());
        for (int offset = 0; offset < Description.BOTH_BYTES; offset += Description.BLOCK_BYTES) {
            next.offset = offset;
            description.encode(descriptions, offset + Header.BYTES);
            seal(descriptions, offset);
        }
        Disk.File created = null;
        try {
            created = disk.create(Layout.draftOf(layout.segment(next.segment)));
            created.write(descriptions.range(0, Description.BOTH_BYTES), 0);
        } catch (IOException e) {
            CloseHelper.quietClose(created);
            throw fullOrElse(e);
        }
        CloseHelper.quietClose(index);
        index = new IndexWriter(disk, layout.index(next.segment));
        writing = next.segment;
        source = newSource;
        firstTimeInSegment = 0;
        noteWritten(created);
    }

    /**
     * Appends a block that reaches from the end of the last one.
     *
     * @param block room for the header, and then the body
     * @throws DiskFull if it can be tried again
     */
    void append(int kind, Bytes block, int bodyBytes, int messages, long end, long time) throws IOException {
        if (written.nextOffset() > Description.BOTH_BYTES
                && (long) written.nextOffset() + Header.BYTES + bodyBytes > segmentBytes) {
            draft(Objects.requireNonNull(source), written.topicId, written.finish());
        }
        prepare(kind, end, bodyBytes);
        next.time = time;
        next.messages += messages;
        next.gaps += kind == Header.GAP ? 1 : 0;
        seal(block, 0);
        Disk.File open = Objects.requireNonNull(file);
        try {
            open.write(block.range(0, Header.BYTES + bodyBytes), next.offset);
        } catch (IOException e) {
            IOException cause = fullOrElse(e);
            // A part of it would be damage once a shorter block, or a new segment, had followed.
            open.truncate(next.offset);
            throw cause;
        }
        noteWritten(open);
        firstTimeInSegment = firstTimeInSegment == 0 ? time : firstTimeInSegment;
        Objects.requireNonNull(index).add(next);
    }

    private void prepare(int kind, long end, int bodyBytes) {
        next.copyFrom(written);
        next.kind = kind;
        next.first = written.end;
        next.end = end;
        next.offset = written.nextOffset();
        next.bodyBytes = bodyBytes;
    }

    private void seal(Bytes block, int at) {
        next.bodyChecksum = block.checksum(at + Header.BYTES, next.bodyBytes);
        next.encode(block, at);
    }

    private void noteWritten(Disk.File to) {
        synchronized (written) {
            written.copyFrom(next);
            file = to;
            waitingBytes += next.bodyBytes;
            waitingPositions += next.end - next.first;
        }
        segmentLength = next.nextOffset();
        writtenPosition = next.end;
    }

    private IOException fullOrElse(IOException e) {
        return disk.isFull(layout.directory(), e) ? new DiskFull(e) : e;
    }

    /** Syncs all that has been appended. After one failure it always fails: a second sync could succeed and lie. */
    public void sync() throws IOException {
        syncing.lock();
        try {
            checkSound();
            Disk.File newest;
            synchronized (written) {
                newest = file;
                if (newest == null || (written.segment == synced.segment && written.offset == synced.offset)) {
                    return;
                }
                synced.copyFrom(written);
                waitingBytes = 0;
                waitingPositions = 0;
            }
            if (synced.segment == segment) {
                newest.sync();
            } else {
                name(newest);
            }
            writeMark();
            syncedPosition = synced.end;
        } catch (IOException e) {
            throw fail(e);
        } finally {
            syncing.unlock();
        }
    }

    private void name(Disk.File draft) throws IOException {
        if (named != null) {
            named.sync();
            named.close();
        }
        named = draft;
        draft.sync();
        Path path = layout.segment(synced.segment);
        disk.rename(Layout.draftOf(path), path);
        disk.syncDirectory(layout.directory());
        segment = synced.segment;
        begun = true;
    }

    private void writeMark() throws IOException {
        Mark.encode(synced, firstSegment, markValue);
        mark.write();
    }

    /** Makes the mark itself last. With {@code oldest}, it gives up the segments below that one. */
    public void syncMark(int oldest) throws IOException {
        syncing.lock();
        try {
            checkSound();
            if (oldest > firstSegment) {
                firstSegment = oldest;
                Mark.encode(synced, firstSegment, markValue);
                mark.writeBoth();
            }
            mark.sync();
        } catch (IOException e) {
            throw fail(e);
        } finally {
            syncing.unlock();
        }
    }

    private void checkSound() throws IOException {
        if (failure != null) {
            throw failure;
        }
    }

    private IOException fail(IOException e) {
        failure = e;
        return e;
    }

    /** Syncs all, unless a sync has failed. */
    @Override
    public void close() throws IOException {
        syncing.lock();
        try {
            if (failure == null) {
                sync();
                mark.writeBoth();
            }
        } finally {
            CloseHelper.quietCloseAll(file, named, index, mark);
            syncing.unlock();
        }
    }
}
