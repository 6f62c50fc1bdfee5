package dev.slipring.recording.internal.read;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.recording.internal.disk.ReadOnlyFile;
import dev.slipring.recording.internal.format.Bytes;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Index;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.Mark;
import dev.slipring.recording.internal.format.Place;
import dev.slipring.recording.internal.format.TwinFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds things among a recording's segments. The directory is listed only when the mark or a segment is missing, so a
 * search takes time in the logarithm of their number. For one thread at a time.
 */
public final class Segments {
    /** Says whether all that is sought lies in or after a block. */
    @FunctionalInterface
    public interface Target {
        boolean allowsStartAt(int epoch, long first, long time);
    }

    /** Where a block is. */
    public record Address(int segment, long offset) {}

    public final Layout layout;

    private final Bytes markValue = TwinFile.newValue();
    private final int recording;
    private final SegmentReader probe;

    public Segments(Layout layout) throws IOException {
        this.layout = layout;
        Mark mark = mark();
        this.recording = mark == null ? 0 : mark.last().recording;
        this.probe = newReader();
    }

    /** As the constructor, for a directory that must have a recording. */
    public static Segments existing(Layout layout) throws IOException {
        Segments segments = new Segments(layout);
        if (segments.recording == 0 && (Files.notExists(layout.directory()) || segments.list().length == 0)) {
            throw new SlipringException(
                    Reason.NOT_FOUND,
                    "there is no recording in " + layout.directory()
                            + ". Make one with: slipring record TOPIC --to DIR");
        }
        return segments;
    }

    public static Target at(Place place) {
        return (epoch, first, time) -> !place.isBefore(epoch, first);
    }

    public static Target at(long soughtTime) {
        return (epoch, first, time) -> time < soughtTime;
    }

    public SegmentReader newReader() {
        return new SegmentReader(layout, recording);
    }

    public @Nullable Mark mark() throws IOException {
        Mark mark = Mark.read(layout.mark(), markValue);
        if (mark != null && recording != 0 && mark.last().recording != recording) {
            throw new SlipringException(
                    Reason.NOT_FOUND,
                    "the recording in " + layout.directory() + " was replaced by another while in use.");
        }
        return mark;
    }

    public boolean exists(int segment) {
        return Files.isRegularFile(layout.segment(segment));
    }

    /** Returns the numbers of the segments that exist, in order. */
    public int[] list() throws IOException {
        try (Stream<Path> files = Files.list(layout.directory())) {
            return files.mapToInt(file -> Layout.segmentNumber(String.valueOf(file.getFileName())))
                    .filter(number -> number > 0 && exists(number))
                    .sorted()
                    .toArray();
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    /** Returns the first segment that exists after this one, or 0. */
    public int after(int segment) throws IOException {
        return exists(segment + 1)
                ? segment + 1
                : Arrays.stream(list())
                        .filter(number -> number > segment)
                        .findFirst()
                        .orElse(0);
    }

    /** Returns the oldest segment that there should be. Older ones that were put back count too. */
    public int first(@Nullable Mark mark) throws IOException {
        int first = mark == null ? Math.max(1, after(0)) : mark.firstSegment();
        while (first > 1 && exists(first - 1)) {
            first--;
        }
        return first;
    }

    /** Returns the newest segment that there should be, or 0. */
    public int last(@Nullable Mark mark) throws IOException {
        int last = mark == null ? Arrays.stream(list()).max().orElse(0) : mark.last().segment;
        while (exists(last + 1)) {
            last++;
        }
        return last;
    }

    /** Returns the header of a segment's description, or null if the segment is missing or both copies are damaged. */
    public @Nullable Header head(int segment) throws IOException {
        return describe(segment) == null ? null : probe.header.copy();
    }

    public @Nullable Description describe(int segment) throws IOException {
        try (SegmentReader reader = probe) {
            return reader.open(segment) && (reader.readBlock(0) || reader.readBlock(Description.BLOCK_BYTES))
                    ? reader.description()
                    : null;
        }
    }

    /** Returns the newest description that can be read. */
    public @Nullable Description newestDescription() throws IOException {
        Description description = describe(last(mark()));
        int[] all = description == null ? list() : new int[0];
        for (int i = all.length - 1; i >= 0 && description == null; i--) {
            description = describe(all[i]);
        }
        return description;
    }

    /** Returns a block at or shortly before a target, or the start of the recording. */
    public Address find(Target target) throws IOException {
        Mark mark = mark();
        int low = first(mark);
        for (int high = last(mark); low < high; ) {
            int middle = low + (high - low + 1) / 2;
            int found = middle;
            Header head = head(found);
            while (head == null && (found = after(found)) != 0 && found <= high) {
                head = head(found);
            }
            if (head != null && target.allowsStartAt(head.epoch, head.first, head.time)) {
                low = found;
            } else {
                high = middle - 1;
            }
        }
        return findIn(low, target);
    }

    /** As {@link #find}, within one segment. Without an index, that is the segment's start. */
    public Address findIn(int segment, Target target) throws IOException {
        Header head = head(segment);
        if (head == null) {
            return new Address(segment, 0);
        }
        Mark mark = mark();
        // After a power cut there can be sound blocks beyond a torn one, which are about to be cut off.
        long limit = mark == null || mark.last().segment > segment
                ? Layout.MAX_SEGMENT_BYTES
                : mark.last().segment == segment ? mark.last().offset : 0;
        ByteBuffer index = ReadOnlyFile.readStart(layout.index(segment), Index.MAX_BYTES);
        try (SegmentReader reader = probe) {
            for (int entry = index.limit() / Index.ENTRY_BYTES - 1; entry >= 0; entry--) {
                long offset = Index.offset(index, entry);
                if (offset > 0
                        && offset <= limit
                        && target.allowsStartAt(head.epoch, Index.first(index, entry), Index.time(index, entry))
                        && reader.open(segment)
                        && reader.readHeader(offset)
                        && target.allowsStartAt(reader.header.epoch, reader.header.first, reader.header.time)) {
                    return new Address(segment, offset);
                }
            }
        }
        return new Address(segment, 0);
    }
}
