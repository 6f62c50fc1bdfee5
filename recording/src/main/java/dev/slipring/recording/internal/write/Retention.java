package dev.slipring.recording.internal.write;

import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.read.Survey;
import java.io.IOException;

/** Deletes the oldest segments, and makes missing indexes again. It never touches the newest segment. */
public final class Retention {
    private final Disk disk;
    private final Segments segments;
    private final Log log;
    private final long keepBytes;
    private final long keepNanos;

    /** The newest segment when the others were last measured. */
    private int measuredAt = -1;

    private int oldest;
    private volatile long sealedBytes;

    /** {@code segments} is for this object alone. A limit of {@link Long#MAX_VALUE} is none. */
    public Retention(Disk disk, Segments segments, Log log, long keepBytes, long keepNanos) {
        this.disk = disk;
        this.segments = segments;
        this.log = log;
        this.keepBytes = keepBytes;
        this.keepNanos = keepNanos;
    }

    /** Returns the size of the recording, from any thread. It is short for a moment when a segment begins. */
    public long bytes() {
        return sealedBytes + log.segmentLength();
    }

    public void enforce(long now) throws IOException {
        if (measuredAt != log.segment() || isDue(now)) {
            // Also before deleting, since somebody may have moved segments away.
            measure();
        }
        while (isDue(now)) {
            int next = segments.after(oldest);
            if (next == 0 || next > measuredAt) {
                return;
            }
            long bytes = Survey.bytesOf(segments.layout, oldest);
            // First, or the segment would count as missing.
            log.syncMark(next);
            disk.delete(segments.layout.index(oldest));
            disk.delete(segments.layout.segment(oldest));
            disk.syncDirectory(segments.layout.directory());
            sealedBytes = Math.max(0, sealedBytes - bytes);
            oldest = next;
        }
    }

    private void measure() throws IOException {
        int newest = log.segment();
        long bytes = 0;
        for (int segment : segments.list()) {
            bytes += segment < newest ? Survey.bytesOf(segments.layout, segment) : 0;
        }
        oldest = Math.min(segments.first(segments.mark()), Math.max(1, segments.after(0)));
        measuredAt = newest;
        sealedBytes = bytes;
    }

    private boolean isDue(long now) throws IOException {
        if (oldest >= measuredAt) {
            return false;
        }
        if (bytes() > keepBytes) {
            return true;
        }
        // A description has the time of the last message before it.
        for (int later = oldest; keepNanos != Long.MAX_VALUE && (later = segments.after(later)) != 0; ) {
            Header head = segments.head(later);
            if (head != null) {
                return head.time < now - keepNanos;
            }
        }
        return false;
    }

    /** Looks at the index of a segment that is no longer written. */
    public void repairIndex(int segment) throws IOException {
        IndexWriter.repair(disk, segments, segment);
    }
}
