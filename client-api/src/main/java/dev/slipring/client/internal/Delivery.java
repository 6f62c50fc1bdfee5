package dev.slipring.client.internal;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.RetainedMessage;
import dev.slipring.reclaim.internal.Arena;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.ring.internal.Cell;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.AtomicBuffer;

/** The entry that a reader is on, and the message in it that is next. It checks every length that it reads. */
final class Delivery implements Message {
    private final SharedTopic topic;
    private final AtomicBuffer buffer;
    private final Arena arena;
    private final Retention retention;
    private final PayloadView payload;

    private long position;
    private int entryOffset;
    private int entryLength;
    private int tag;
    private int batchIndex;
    private int batchSize;
    private int nextFrame;
    private int deliveryCount = 1;

    /** Whether a poll is under way, so that the entry is protected. */
    private boolean inHandler;

    Delivery(SharedTopic topic, Retention retention) {
        this.topic = topic;
        this.buffer = topic.buffer;
        this.arena = topic.arena;
        this.retention = retention;
        this.payload = new PayloadView(buffer);
    }

    /** Returns the page of a cell's record, or {@link Hazards#NO_PAGE}, without touching the record. */
    int pageOf(int cell) {
        int length = Entries.length(Entries.headerIn(buffer, cell));
        return Entries.isInline(length) ? Hazards.NO_PAGE : arena.pageAt(recordOffset(cell, length));
    }

    private int recordOffset(int cell, int length) {
        return arena.offsetOf(Entries.referenceIn(buffer, cell), length);
    }

    /** Goes to the first message of a cell, or of a copy of one. The cell and its record must be protected. */
    void load(long position, int cell) {
        long header = Entries.headerIn(buffer, cell);
        int length = Entries.length(header);
        int offset = Entries.isInline(length) ? cell + Cell.BODY_OFFSET : recordOffset(cell, length);
        this.position = position;
        entryOffset = offset;
        entryLength = length;
        batchIndex = 0;
        if (Entries.isBatch(header)) {
            batchSize = Entries.tag(header);
            if (batchSize < 1) {
                throw shortBatch();
            }
            loadFrame(offset);
        } else {
            batchSize = 1;
            tag = Entries.tag(header);
            payload.moveTo(offset, length);
        }
    }

    /** As {@link #load}, but returns false for a batch. */
    boolean loadSingle(long position, int cell) {
        long header = buffer.getLong(cell + Cell.HEADER_OFFSET);
        if (Entries.isShortMessage(header)) {
            loadShort(position, cell, header);
        } else if (!Entries.isBatch(header)) {
            load(position, cell);
        }
        return !Entries.isBatch(header);
    }

    /** As {@link #load}, for a header that passes {@link Entries#isShortMessage}. */
    void loadShort(long position, int cell, long header) {
        this.position = position;
        entryLength = (int) header;
        batchIndex = 0;
        batchSize = 1;
        tag = Entries.tag(header);
        payload.moveTo(cell + Cell.BODY_OFFSET, (int) header);
    }

    /** Delivers the batch's messages from this one on, stopping on its last. Returns how many. */
    int deliverAllButLast(MessageHandler handler, int limit, Client client) {
        AtomicBuffer frames = buffer;
        PayloadView view = payload;
        int entryEnd = entryOffset + entryLength;
        int first = batchIndex;
        int last = first + Math.min(limit, batchSize - 1 - first);
        int frame = nextFrame;
        int index = first;
        while (index < last && client.isOpen()) {
            handler.onMessage(this);
            frame = loadFrame(frames, view, frame, entryEnd);
            batchIndex = ++index;
        }
        return index - first;
    }

    /** Goes to the entry's next message, or returns false if there is none. */
    boolean advance() {
        if (batchIndex + 1 >= batchSize) {
            return false;
        }
        loadFrame(nextFrame);
        batchIndex++;
        return true;
    }

    /** Goes on to the message of an index that came from the mapping. */
    void advanceTo(int index) {
        while (batchIndex != index) {
            if (!advance()) {
                throw topic.damaged("a cursor is at message " + index + " of position " + position);
            }
        }
    }

    private void loadFrame(int frame) {
        loadFrame(buffer, payload, frame, entryOffset + entryLength);
    }

    /** Goes to the message of a frame, and returns the next frame. */
    private int loadFrame(AtomicBuffer frames, PayloadView view, int frame, int entryEnd) {
        int room = entryEnd - frame;
        long header = room >= Entries.HEADER_BYTES ? frames.getLong(frame) : 0;
        int length = Entries.length(header);
        long framed = Entries.framedLength(length);
        if (framed > room) {
            throw shortBatch();
        }
        tag = Entries.tag(header);
        view.moveTo(frame + Entries.HEADER_BYTES, length);
        nextFrame = frame + (int) framed;
        return nextFrame;
    }

    private RuntimeException shortBatch() {
        return topic.damaged("the batch at position " + position + " is shorter than its messages");
    }

    /** Returns the page of the entry's record, or {@link Hazards#NO_PAGE}. */
    int page() {
        return Entries.isInline(entryLength) ? Hazards.NO_PAGE : arena.pageAt(entryOffset);
    }

    int entryOffset() {
        return entryOffset;
    }

    int readUpTo() {
        return payload.readUpTo();
    }

    int entryLength() {
        return entryLength;
    }

    void setDeliveryCount(int count) {
        deliveryCount = count;
    }

    /** Opens the time in which handlers may retain. */
    void beginPoll() {
        inHandler = true;
    }

    void endPoll() {
        inHandler = false;
    }

    @Override
    public DirectBuffer payload() {
        return payload;
    }

    @Override
    public int length() {
        return payload.capacity();
    }

    @Override
    public int tag() {
        return tag;
    }

    @Override
    public long position() {
        return position;
    }

    @Override
    public int batchIndex() {
        return batchIndex;
    }

    @Override
    public int batchSize() {
        return batchSize;
    }

    @Override
    public int deliveryCount() {
        return deliveryCount;
    }

    @Override
    public RetainedMessage retain() {
        return retain(new Retained(buffer));
    }

    @Override
    public RetainedMessage retain(RetainedMessage closed) {
        if (!inHandler) {
            throw new IllegalStateException("a message can be retained only by its handler");
        }
        Retained retained = (Retained) closed;
        retained.fill(this, payload, retention);
        return retained;
    }
}
