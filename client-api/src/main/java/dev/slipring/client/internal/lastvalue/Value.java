package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.LastValues.Status;
import dev.slipring.client.internal.file.LastValueLayout;
import dev.slipring.client.internal.subscribe.PayloadView;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A window on one stored message, in the last-value table or in a reader's own memory.
 *
 * <pre>
 * 0 position   8 batch index   12 batch size   16 length   20 tag   24 the payload, unless it is too long
 * </pre>
 */
public final class Value {
    static final int PAYLOAD = LastValueLayout.VALUE_HEADER_BYTES;
    public static final long NO_POSITION = -1;

    private static final int BATCH_INDEX = 8;
    private static final int BATCH_SIZE = 12;
    private static final int LENGTH = 16;
    private static final int TAG = 20;

    private final MutableDirectBuffer buffer;
    private final int capacity;
    private int offset;

    Value(MutableDirectBuffer buffer, int capacity) {
        this.buffer = buffer;
        this.capacity = capacity;
    }

    public static Value allocate(int capacity) {
        return new Value(new UnsafeBuffer(new byte[bytes(capacity)]), capacity);
    }

    public static int bytes(int capacity) {
        return LastValueLayout.valueSpace(capacity);
    }

    Value at(int offset) {
        this.offset = offset;
        return this;
    }

    DirectBuffer buffer() {
        return buffer;
    }

    void setPlace(long position, int batchIndex, int batchSize) {
        buffer.putLong(offset, position);
        buffer.putInt(offset + BATCH_INDEX, batchIndex);
        buffer.putInt(offset + BATCH_SIZE, batchSize);
    }

    /** Any length is safe: the payload is copied only if it fits. */
    void setContent(int tag, DirectBuffer source, int from, int length) {
        buffer.putInt(offset + LENGTH, length);
        buffer.putInt(offset + TAG, tag);
        if (length >= 0 && length <= capacity) {
            buffer.putBytes(offset + PAYLOAD, source, from, length);
        }
    }

    void copy(Value other) {
        setPlace(other.position(), other.batchIndex(), other.batchSize());
        setContent(other.tag(), other.buffer, other.offset + PAYLOAD, other.length());
    }

    /** Makes this stand for a tag of which no message is known. */
    void clear(int tag) {
        setPlace(NO_POSITION, 0, 1);
        buffer.putInt(offset + LENGTH, 0);
        buffer.putInt(offset + TAG, tag);
    }

    boolean isBefore(long position, int batchIndex) {
        return position() < position || (position() == position && batchIndex() < batchIndex);
    }

    /** Judges this value, given that messages below a position may have been lost. */
    Status status(long lostBelow) {
        return status(lostBelow, 0);
    }

    /** The same, given {@link LastValueTable#gapMark()} too. A gap before position 0 spoils only what is absent. */
    Status status(long lostBelow, long gapMark) {
        long position = position();
        boolean fits = length() <= capacity;
        if (Math.max(position, 0) < lostBelow || position < gapMark - 1) {
            return fits && position != NO_POSITION ? Status.STALE : Status.UNKNOWN;
        }
        if (position == NO_POSITION) {
            return Status.ABSENT;
        }
        return fits ? Status.CURRENT : Status.TOO_LARGE;
    }

    /** Points a view of the same buffer at the payload, or at nothing if that was too long. */
    void show(PayloadView view) {
        view.moveTo(offset + PAYLOAD, length() <= capacity ? length() : 0);
    }

    public long position() {
        return buffer.getLong(offset);
    }

    int batchIndex() {
        return buffer.getInt(offset + BATCH_INDEX);
    }

    int batchSize() {
        return buffer.getInt(offset + BATCH_SIZE);
    }

    int length() {
        return buffer.getInt(offset + LENGTH);
    }

    public int tag() {
        return buffer.getInt(offset + TAG);
    }
}
