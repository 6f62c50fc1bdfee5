package dev.slipring.recording.internal.read;

import dev.slipring.recording.internal.disk.ReadOnlyFile;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.Mark;
import dev.slipring.recording.internal.format.Place;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Walks a recording's blocks in order, while a recorder appends and deletes.
 *
 * <p>Where there is no sound block, the mark decides. In a segment that retention has given up, the walk goes on at the
 * oldest one kept. Beyond what was synced, it is the end for now. Anywhere else it is damage, which reaches to the next
 * sound block.
 */
public final class BlockCursor implements Closeable {
    /** What {@link #next} came to. */
    public enum Step {
        BLOCK,
        DAMAGE,
        END
    }

    private static final int MAX_PROBLEM_CHARS = 2000;

    public final SegmentReader reader;
    public final Header header;

    private final Segments segments;
    private int segment;
    private long offset;
    private @Nullable Tail limit;

    /** Where the last block ended. The epoch is 0 if there was none. */
    private int epoch;

    private long position;
    private long topicId;

    /** What has been wrong since the last block. */
    private String problem = "";

    private @Nullable Damage damage;

    public BlockCursor(Segments segments, Segments.Address start) {
        this.segments = segments;
        this.reader = segments.newReader();
        this.header = reader.header;
        moveTo(start);
    }

    public void moveTo(Segments.Address address) {
        segment = address.segment();
        offset = address.offset();
        epoch = 0;
        position = 0;
        problem = "";
    }

    /** Leaves out what is appended after a tail. */
    public void stopAt(Tail tail) {
        limit = tail;
    }

    public Segments.Address address() {
        return new Segments.Address(segment, offset);
    }

    /** Returns what the last {@link Step#DAMAGE} was. */
    public Damage damage() {
        return Objects.requireNonNull(damage);
    }

    public Step next() throws IOException {
        while (limit == null || limit.isAfter(segment, offset)) {
            if (!reader.open(segment)) {
                if (!passMissingSegment()) {
                    break;
                }
            } else if (reader.readNextBlock(offset)) {
                return arrive();
            } else if (!passMissingBlock()) {
                break;
            }
        }
        if (problem.isEmpty()) {
            return Step.END;
        }
        Mark mark = segments.mark();
        return report(mark == null ? Place.NOWHERE : (limit == null ? mark.last() : limit.last()).finish());
    }

    private Step arrive() {
        if (!problem.isEmpty() || (epoch != 0 && (header.epoch != epoch || header.first != position))) {
            Description description = reader.description();
            Place previous = description == null || description.previous().epoch() == 0
                    ? header.start()
                    : description.previous();
            if (problem.isEmpty()
                    && (header.epoch <= epoch || previous.epoch() != epoch || previous.position() != position)) {
                problem = offset == 0
                        ? segments.layout.segment(segment - 1)
                                + " is cut short, or is not what came before offset 0 of the next segment"
                        : segments.layout.segment(segment) + " has a block out of order at offset " + offset;
            }
            if (!problem.isEmpty()) {
                topicId = epoch == 0 ? header.topicId : topicId;
                return report(previous);
            }
        }
        epoch = header.epoch;
        position = header.end;
        topicId = header.topicId;
        offset = header.nextOffset();
        return Step.BLOCK;
    }

    private Step report(Place to) {
        damage = new Damage(problem, topicId, new Place(epoch, position), to);
        moveTo(address());
        return Step.DAMAGE;
    }

    /** Returns false at the end. */
    private boolean passMissingBlock() throws IOException {
        // All this before the second look at the block, so that it was true by then.
        Mark mark = segments.mark();
        int marked = mark == null ? segments.last(null) : mark.last().segment;
        boolean sealed =
                marked > segment || (limit != null && limit.segment() > segment) || segments.exists(segment + 1);
        reader.forget();
        if (reader.readBlock(offset)) {
            return true;
        }
        Path path = segments.layout.segment(segment);
        long length = ReadOnlyFile.lengthOf(path);
        if (!segments.exists(segment)) {
            reader.close();
            return true;
        }
        long synced = sealed || mark == null
                ? length
                : marked == segment ? mark.last().nextOffset() : 0;
        // A segment gets its name only once its descriptions are synced.
        synced = Math.max(synced, Description.BOTH_BYTES);
        if (offset < synced) {
            boolean soundHeader = reader.readHeader(offset);
            if (soundHeader && epoch == 0 && problem.isEmpty()) {
                epoch = header.epoch;
                position = header.first;
                topicId = header.topicId;
            }
            boolean cut = length < (soundHeader ? header.nextOffset() : offset + Header.BYTES);
            note(path + (cut ? " is cut short at offset " : " is damaged at offset ") + offset);
            offset = reader.findBlock(offset, synced);
            return true;
        }
        if (sealed) {
            segment++;
            offset = 0;
        }
        return sealed;
    }

    /** Returns false at the end. */
    private boolean passMissingSegment() throws IOException {
        // In this order, because a recorder may be deleting old segments or making its first.
        int next = segments.after(segment);
        Mark mark = segments.mark();
        if (segments.exists(segment)) {
            return true;
        }
        if (mark != null && segment < mark.firstSegment()) {
            moveTo(new Segments.Address(segments.first(mark), 0));
            return true;
        }
        if (next != 0) {
            noteMissing(next - 1);
            segment = next;
            offset = 0;
            return true;
        }
        if (mark != null && new Tail(mark.last()).isAfter(segment, offset)) {
            noteMissing(mark.last().segment);
            segment = mark.last().segment;
            offset = mark.last().nextOffset();
        }
        return false;
    }

    private void noteMissing(int last) {
        Layout layout = segments.layout;
        note(layout.segment(segment) + " is missing"
                + (last == segment
                        ? ""
                        : ", as are all up to " + layout.segment(last).getFileName()));
    }

    private void note(String more) {
        if (problem.length() < MAX_PROBLEM_CHARS) {
            problem = problem.isEmpty() ? more : problem + "; " + more;
        }
    }

    @Override
    public void close() throws IOException {
        reader.close();
    }
}
