package dev.slipring.client.internal.subscribe;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.memory.internal.Memory;
import dev.slipring.reclaim.internal.Arena;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.ring.internal.Cell;
import org.agrona.DirectBuffer;

/**
 * The entry that a reader is on, and the message in it that is next. It checks every length that it reads. It is its
 * own payload, so that a handler which is compiled into a reader's loop needs one register for both.
 */
final class Delivery extends PayloadView implements Message {
    private final SharedTopic topic;
    private final Memory memory;
    private final Arena arena;
    private final Retention retention;

    private final int bodyBytes;

    private long position;
    private long entryHeader;
    private int batchIndex;
    private int deliveryCount = 1;

    // Of a batch only.
    private int entryEnd;
    private int frameTag;
    private int nextFrame;

    Delivery(SharedTopic topic, Retention retention) {
        super(topic.buffer);
        this.topic = topic;
        this.memory = topic.memory;
        this.arena = topic.arena;
        this.retention = retention;
        this.bodyBytes = topic.ring.cellBytes() - Cell.BODY_OFFSET;
    }

    /** Returns the page of a cell's record, or {@link Hazards#NO_PAGE}, without touching the record. */
    int pageOf(int cell) {
        int length = Entries.length(Entries.headerIn(memory, cell));
        return isInline(length) ? Hazards.NO_PAGE : arena.pageAt(recordOffset(cell, length));
    }

    private boolean isInline(int length) {
        return length <= bodyBytes;
    }

    private int recordOffset(int cell, int length) {
        return arena.offsetOf(Entries.referenceIn(memory, cell), length);
    }

    /** Goes to the first message of a cell, or of a copy of one. The cell and its record must be protected. */
    void load(long position, int cell) {
        long header = Entries.headerIn(memory, cell);
        loadWhole(position, cell, header);
        if (Entries.isBatch(header)) {
            if (batchSize() < 1) {
                throw shortBatch();
            }
            entryEnd = offset() + entryLength();
            nextFrame = showFrame(offset(), entryEnd);
        }
    }

    /** Shows all the bytes of an entry, which is all that {@link #load} does unless it is a batch. */
    void loadWhole(long position, int cell, long header) {
        int length = Entries.length(header);
        moveWithin(isInline(length) ? cell + Cell.BODY_OFFSET : recordOffset(cell, length), length);
        this.position = position;
        entryHeader = header;
        batchIndex = 0;
    }

    /** Delivers the batch's messages from this one on, stopping on its last. Returns how many. */
    int deliverAllButLast(MessageHandler handler, int limit, Client client) {
        int first = batchIndex;
        int last = first + Math.min(limit, batchSize() - 1 - first);
        int end = entryEnd;
        int frame = nextFrame;
        int index = first;
        try {
            while (index < last && client.isOpen()) {
                handler.onMessage(this);
                frame = showFrame(frame, end);
                batchIndex = ++index;
            }
        } finally {
            nextFrame = frame;
        }
        return index - first;
    }

    /** Goes to the entry's next message, or returns false if there is none. */
    boolean advance() {
        if (batchIndex + 1 >= batchSize()) {
            return false;
        }
        nextFrame = showFrame(nextFrame, entryEnd);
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

    /** Shows the message that begins at an offset, and returns the offset of the next. */
    private int showFrame(int frame, int end) {
        int room = end - frame;
        long header = room >= Entries.HEADER_BYTES ? memory.getLong(memory.at(frame)) : 0;
        int length = Entries.length(header);
        long framed = Entries.framedLength(length);
        if (framed > room) {
            throw shortBatch();
        }
        frameTag = Entries.tag(header);
        moveWithin(frame + Entries.HEADER_BYTES, length);
        return frame + (int) framed;
    }

    private RuntimeException shortBatch() {
        return topic.damaged("the batch at position " + position + " is shorter than its messages");
    }

    /** Returns the page of the entry's record, or {@link Hazards#NO_PAGE}. */
    int page() {
        if (isInline(entryLength())) {
            return Hazards.NO_PAGE;
        }
        return arena.pageAt(entryOffset());
    }

    int entryOffset() {
        return Entries.isBatch(entryHeader) ? entryEnd - entryLength() : offset();
    }

    /** Returns whether the entry's messages are short, or one was read far into since this was last asked. */
    boolean isLikelyReadWhole() {
        boolean whole = readFar || entryLength() <= (long) batchSize() * NEAR_BYTES;
        readFar = false;
        return whole;
    }

    int entryLength() {
        return Entries.length(entryHeader);
    }

    void setDeliveryCount(int count) {
        deliveryCount = count;
    }

    /** Opens the time in which handlers may retain. */
    void beginPoll() {
        lend();
    }

    void endPoll() {
        takeBack();
    }

    @Override
    public DirectBuffer payload() {
        return this;
    }

    @Override
    public int length() {
        return capacity();
    }

    @Override
    public int tag() {
        return Entries.isBatch(entryHeader) ? frameTag : Entries.tag(entryHeader);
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
        return Entries.isBatch(entryHeader) ? Entries.tag(entryHeader) : 1;
    }

    @Override
    public int deliveryCount() {
        return deliveryCount;
    }

    @Override
    public RetainedMessage retain() {
        return retain(new Retained(source()));
    }

    @Override
    public RetainedMessage retain(RetainedMessage closed) {
        if (!isLent()) {
            throw new IllegalStateException("a message can be retained only by its handler");
        }
        Retained retained = (Retained) closed;
        retained.fill(this, retention);
        return retained;
    }

    @Override
    public String toString() {
        return HeapMessage.describe(this);
    }
}
