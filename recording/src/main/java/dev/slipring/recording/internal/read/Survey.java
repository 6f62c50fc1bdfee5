package dev.slipring.recording.internal.read;

import dev.slipring.client.TopicOptions;
import dev.slipring.recording.Gap;
import dev.slipring.recording.RecordingInfo;
import dev.slipring.recording.internal.disk.ReadOnlyFile;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.Mark;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Looks at a recording as a whole. */
public final class Survey {
    private record Span(long topicId, long from, long to) implements RecordingInfo.Span {}

    private record Info(
            String topic,
            Optional<TopicOptions> options,
            int segments,
            long bytes,
            long messages,
            long gaps,
            Optional<Instant> firstTime,
            Optional<Instant> lastTime,
            List<RecordingInfo.Span> spans,
            long syncedPosition)
            implements RecordingInfo {}

    private Survey() {}

    /** Reads the segments' descriptions and the two ends, and no other block. */
    public static RecordingInfo info(Segments segments) throws IOException {
        Mark mark = segments.mark();
        Tail tail = Tail.find(segments);
        Header last = tail.last();
        List<RecordingInfo.Span> spans = new ArrayList<>();
        Header oldest = null;
        Header spanStart = null;
        int count = 0;
        long bytes = 0;
        for (int segment : segments.list()) {
            count++;
            bytes += bytesOf(segments.layout, segment);
            Header head = segment <= tail.segment() ? segments.head(segment) : null;
            if (head != null && (spanStart == null || head.epoch != spanStart.epoch)) {
                Description description = segments.describe(segment);
                if (spanStart != null && description != null) {
                    spans.add(new Span(
                            spanStart.topicId,
                            spanStart.first,
                            description.previous().position()));
                }
                spanStart = head;
                oldest = oldest == null ? head : oldest;
            }
        }
        if (spanStart != null) {
            spans.add(new Span(spanStart.topicId, spanStart.first, last.end));
        }
        Optional<Description.Source> source =
                Optional.ofNullable(segments.newestDescription()).map(Description::source);
        Optional<Instant> firstTime = firstTime(segments);
        return new Info(
                source.map(Description.Source::topic).orElse(""),
                source.map(Description.Source::options),
                count,
                bytes,
                last.messages - (oldest == null ? 0 : oldest.messages),
                last.gaps - (oldest == null ? 0L : oldest.gaps),
                firstTime,
                firstTime.map(any -> Instant.EPOCH.plusNanos(last.time)),
                List.copyOf(spans),
                mark == null ? last.end : mark.last().end);
    }

    /** Returns the length of a segment and its index. */
    public static long bytesOf(Layout layout, int segment) throws IOException {
        return ReadOnlyFile.lengthOf(layout.segment(segment)) + ReadOnlyFile.lengthOf(layout.index(segment));
    }

    private static Optional<Instant> firstTime(Segments segments) throws IOException {
        try (BlockCursor cursor = fromStart(segments)) {
            for (BlockCursor.Step step = cursor.next(); step != BlockCursor.Step.END; step = cursor.next()) {
                if (step == BlockCursor.Step.BLOCK && cursor.header.kind == Header.MESSAGES) {
                    BlockMessages messages = cursor.reader.messages();
                    if (messages.advance()) {
                        return Optional.of(Instant.EPOCH.plusNanos(messages.time()));
                    }
                }
            }
        }
        return Optional.empty();
    }

    /** Checks every block, and returns how many messages can be read. */
    public static long verify(Segments segments, Consumer<Gap> findings) throws IOException {
        long count = 0;
        Header previous = new Header();

        try (BlockCursor cursor = fromStart(segments)) {
            cursor.stopAt(Tail.findByListing(segments));
            Header header = cursor.header;
            for (BlockCursor.Step step = cursor.next(); step != BlockCursor.Step.END; step = cursor.next()) {
                if (step == BlockCursor.Step.DAMAGE) {
                    findings.accept(cursor.damage().toGap());
                    continue;
                }
                if (previous.epoch != 0 && previous.epoch != header.epoch) {
                    // The last blocks of the old topic may have been damaged.
                    Description description = cursor.reader.description();
                    long end = description != null && description.previous().epoch() == previous.epoch
                            ? description.previous().position()
                            : previous.end;
                    findings.accept(Gaps.restarted(previous.topicId, end, header));
                }
                previous.copyFrom(header);
                if (header.kind == Header.GAP) {
                    findings.accept(Gaps.unrecorded(header.topicId, header.first, header.end));
                } else if (header.kind == Header.MESSAGES) {
                    for (BlockMessages messages = cursor.reader.messages(); messages.advance(); ) {
                        count++;
                    }
                }
            }
        }
        return count;
    }

    private static BlockCursor fromStart(Segments segments) throws IOException {
        return new BlockCursor(segments, new Segments.Address(segments.first(segments.mark()), 0));
    }
}
