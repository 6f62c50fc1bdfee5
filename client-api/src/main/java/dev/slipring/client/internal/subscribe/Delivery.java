package dev.slipring.client.internal.subscribe;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.Arena;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Memory;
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
        super(topic.buffer);
        this.topic = topic;
        this.memory = topic.memory;
        this.arena = topic.arena;
        this.retention = retention;
    }

    /** Returns the page of a cell's record, or {@link Hazards#NO_PAGE}, without touching the record. */
    int pageOf(int cell) {
        int length = Entries.length(Entries.headerIn(memory, cell));
        return Entries.isInline(length) ? Hazards.NO_PAGE : arena.pageAt(recordOffset(cell, length));
    }

    private int recordOffset(int cell, int length) {
        return arena.offsetOf(Entries.referenceIn(memory, cell), length);
    }

    /** Goes to the first message of a cell, or of a copy of one. The cell and its record must be protected. */
    void load(long position, int cell) {
        long header = Entries.headerIn(memory, cell);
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
            moveTo(offset, length);
        }
    }

    /** As {@link #load}, but returns false for a batch. */
    boolean loadSingle(long position, int cell) {
        long header = memory.getLong(cell + Cell.HEADER_OFFSET);
        if (Entries.isShortMessage(header)) {
            beginShort();
            loadShort(position, cell, header);
        } else if (!Entries.isBatch(header)) {
            load(position, cell);
        }
        return !Entries.isBatch(header);
    }

    /** Sets what all short messages have in common. */
    void beginShort() {
        entryLength = 0;
        batchIndex = 0;
        batchSize = 1;
    }

    /** As {@link #load}, after {@link #beginShort}, for a header that passes {@link Entries#isShortMessage}. */
    void loadShort(long position, int cell, long header) {
        this.position = position;
        tag = Entries.tag(header);
        moveTo(cell + Cell.BODY_OFFSET, (int) header);
    }

    /** Delivers the batch's messages from this one on, stopping on its last. Returns how many. */
    int deliverAllButLast(MessageHandler handler, int limit, Client client) {
        int first = batchIndex;
        int last = first + Math.min(limit, batchSize - 1 - first);
        while (batchIndex < last && client.isOpen()) {
            handler.onMessage(this);
            loadFrame(nextFrame);
            batchIndex++;
        }
        return batchIndex - first;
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
        int room = entryOffset + entryLength - frame;
        long header = room >= Entries.HEADER_BYTES ? memory.getLong(frame) : 0;
        int length = Entries.length(header);
        long framed = Entries.framedLength(length);
        if (framed > room) {
            throw shortBatch();
        }
        tag = Entries.tag(header);
        moveTo(frame + Entries.HEADER_BYTES, length);
        nextFrame = frame + (int) framed;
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

    /** Returns the length of the entry's record, or any length that fits in a cell if it has none. */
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
        return this;
    }

    @Override
    public int length() {
        return capacity();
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
        return retain(new Retained(source()));
    }

    @Override
    public RetainedMessage retain(RetainedMessage closed) {
        if (!inHandler) {
            throw new IllegalStateException("a message can be retained only by its handler");
        }
        Retained retained = (Retained) closed;
        retained.fill(this, retention);
        return retained;
    }
}
