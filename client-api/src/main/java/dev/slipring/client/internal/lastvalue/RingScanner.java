package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Ring;
import org.agrona.concurrent.AtomicBuffer;

/**
 * Walks the messages of a range of positions with no gate and no hazard slot, so that nobody ever waits for it. Head
 * moves before a cell or a page is reused, so what was read counts if head has not passed it afterwards.
 */
final class RingScanner {
    private final SharedTopic topic;
    private final AtomicBuffer buffer;
    private final Ring ring;

    private long position;
    private long limit;
    private boolean overrun;
    private int batchIndex;
    private int batchSize;
    private int entryEnd;
    private long header;
    private int payload;

    RingScanner(SharedTopic topic) {
        this.topic = topic;
        this.buffer = topic.buffer;
        this.ring = topic.ring;
    }

    /** Goes to before the first message of a range, whose end is not above tail. */
    void start(long from, long to) {
        position = from - 1;
        limit = to;
        overrun = false;
        batchIndex = 0;
        batchSize = 0;
    }

    /** Goes to the next message. Returns false at the end of the range, or if it {@link #wasOverrun}. Wait-free. */
    boolean next() {
        if (++batchIndex < batchSize) {
            return openFrame(payload - Entries.HEADER_BYTES + (int) Entries.framedLength(Entries.length(header)));
        }
        while (++position < limit) {
            int state = ring.settle(position);
            if (state == Ring.ENTRY) {
                return openEntry();
            }
            if (state != Ring.HOLE) {
                if (isKept()) {
                    throw topic.damaged("position " + position + " lies between head and tail but is not in its cell");
                }
                return false;
            }
        }
        return false;
    }

    private boolean openEntry() {
        int cell = ring.cellOffset(position);
        header = Entries.headerIn(topic.memory, cell);
        long reference = Entries.referenceIn(topic.memory, cell);
        if (!isKept()) {
            return false;
        }
        int length = Entries.length(header);
        payload = topic.layout.isInline(length) ? cell + Cell.BODY_OFFSET : topic.arena.offsetOf(reference, length);
        entryEnd = payload + length;
        batchIndex = 0;
        batchSize = Entries.isBatch(header) ? Entries.tag(header) : 1;
        return !Entries.isBatch(header) || openFrame(payload);
    }

    private boolean openFrame(int frame) {
        int room = entryEnd - frame;
        header = room >= Entries.HEADER_BYTES ? buffer.getLong(frame) : 0;
        if (!isKept()) {
            return false;
        }
        if (Entries.framedLength(Entries.length(header)) > room || batchSize < 1) {
            throw topic.damaged("the batch at position " + position + " is shorter than its messages");
        }
        payload = frame + Entries.HEADER_BYTES;
        return true;
    }

    /** Copies the message. Returns false, leaving rubbish, if it {@link #wasOverrun}. */
    boolean copyTo(Value copy) {
        copy.setPlace(position, batchIndex, batchSize);
        copy.setContent(tag(), buffer, payload, Entries.length(header));
        return isKept();
    }

    private boolean isKept() {
        overrun = !ring.stillKept(position);
        return !overrun;
    }

    boolean wasOverrun() {
        return overrun;
    }

    int tag() {
        return Entries.tag(header);
    }

    /** Returns the position of the message, or the one at which the walk ended. */
    long position() {
        return position;
    }
}
