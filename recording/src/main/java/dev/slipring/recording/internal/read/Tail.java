package dev.slipring.recording.internal.read;

import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Mark;
import java.io.IOException;

/**
 * The end of a recording: the mark, and the sound blocks that follow it without a break.
 *
 * @param last the header of the last block; its epoch is 0 if there is none
 * @param segment the newest segment, or 0
 * @param offset how much of that segment counts
 */
public record Tail(Header last, int segment, long offset) {
    /** The tail that a block makes. */
    public Tail(Header last) {
        this(last, last.segment, last.nextOffset());
    }

    public static Tail find(Segments segments) throws IOException {
        Mark mark = segments.mark();
        if (mark != null) {
            Header last = mark.last();
            return scan(
                    segments,
                    last,
                    last.segment == 0
                            ? new Segments.Address(1, 0)
                            : new Segments.Address(last.segment, last.nextOffset()));
        }
        int[] all = segments.list();
        Tail tail = new Tail(new Header(), 0, 0);
        for (int i = all.length - 1, back = 1; i >= 0 && tail.last.epoch == 0; back *= 2) {
            tail = scan(segments, tail.last, new Segments.Address(all[i], 0));
            i = i == 0 ? -1 : Math.max(0, i - back);
        }
        return tail;
    }

    /** As {@link #find}, but it lists the directory, and so gets past a segment that is missing beyond the mark. */
    public static Tail findByListing(Segments segments) throws IOException {
        Tail tail = find(segments);
        for (int next = segments.after(tail.segment); next != 0; next = segments.after(Math.max(next, tail.segment))) {
            tail = scan(segments, tail.last, new Segments.Address(next, 0));
        }
        return tail;
    }

    private static Tail scan(Segments segments, Header known, Segments.Address start) throws IOException {
        Header last = known.copy();
        try (BlockCursor cursor = new BlockCursor(segments, start)) {
            for (BlockCursor.Step step = cursor.next(); step != BlockCursor.Step.END; step = cursor.next()) {
                if (step == BlockCursor.Step.BLOCK) {
                    last.copyFrom(cursor.header);
                }
            }
            Segments.Address end = cursor.address();
            return new Tail(last, end.offset() == 0 ? end.segment() - 1 : end.segment(), end.offset());
        }
    }

    boolean isAfter(int otherSegment, long otherOffset) {
        return segment != otherSegment ? segment > otherSegment : offset > otherOffset;
    }
}
