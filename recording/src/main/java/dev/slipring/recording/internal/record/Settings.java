package dev.slipring.recording.internal.record;

import dev.slipring.recording.internal.format.Layout;

/**
 * What a recorder's options say. A limit of {@link Long#MAX_VALUE} is none.
 *
 * @param group the Unix group that may read the recording, or the empty string
 */
public record Settings(long keepBytes, long keepNanos, boolean lossy, String group) {
    /** Retention deletes whole segments, so one is a small part of what is kept. */
    private static final int SEGMENTS_KEPT = 8;

    long segmentBytes() {
        return Math.min(Layout.SEGMENT_BYTES, keepBytes / SEGMENTS_KEPT);
    }

    long segmentNanos() {
        return keepNanos / SEGMENTS_KEPT;
    }
}
