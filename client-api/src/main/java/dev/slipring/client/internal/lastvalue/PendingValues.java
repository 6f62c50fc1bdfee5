package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.LastValues.Status;
import dev.slipring.client.Message;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.internal.subscribe.HeapMessage;
import dev.slipring.client.internal.subscribe.PayloadView;
import dev.slipring.client.internal.subscribe.Retained;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.collections.Int2IntHashMap;
import org.agrona.collections.IntArrayQueue;

/**
 * A subscription's own copy of the latest value of each tag, with a queue of the tags that it has news of. A tag is in
 * the queue at most once, so a busy one cannot starve the others. As a message, this is the first in the queue.
 *
 * <pre>
 * slot:  0 status   1 queued   8 a {@link Value}
 * </pre>
 */
@SuppressWarnings("EnumOrdinal") // The numbers never leave this object.
final class PendingValues implements Message {
    static final int NO_SLOT = -1;

    private static final Status[] STATUSES = Status.values();
    private static final int QUEUED = 1;
    private static final int VALUE = 8;
    private static final float LOAD_FACTOR = 0.65f;

    private final int slotBytes;
    private final ExpandableArrayBuffer slots;
    private final Int2IntHashMap slotOfTag;
    private final IntArrayQueue queue;
    private final Value value;
    private final Value first;
    private final PayloadView view;

    PendingValues(int expectedTags, int valueBytes) {
        this.slotBytes = VALUE + Value.bytes(valueBytes);
        this.slots = new ExpandableArrayBuffer(expectedTags * slotBytes);
        this.slotOfTag = new Int2IntHashMap((int) (expectedTags / LOAD_FACTOR) + 2, LOAD_FACTOR, NO_SLOT);
        this.queue = new IntArrayQueue(Math.max(IntArrayQueue.MIN_CAPACITY, expectedTags + 1), NO_SLOT);
        this.value = new Value(slots, valueBytes);
        this.first = new Value(slots, valueBytes);
        this.view = new PayloadView(slots);
    }

    int size() {
        return slotOfTag.size();
    }

    int find(int tag) {
        return slotOfTag.get(tag);
    }

    int add(int tag) {
        int slot = size();
        slots.checkLimit(Math.multiplyExact(slot + 1, slotBytes));
        slotOfTag.put(tag, slot);
        slots.putByte(slot * slotBytes, (byte) Status.ABSENT.ordinal());
        value(slot).clear(tag);
        return slot;
    }

    /** Returns a window that the next call moves. */
    Value value(int slot) {
        return value.at(slot * slotBytes + VALUE);
    }

    /** Keeps a message if it is later than the slot's. */
    void offer(int slot, Value message) {
        if (value(slot).isBefore(message.position(), message.batchIndex())) {
            value.copy(message);
            announce(slot, message.status(0));
        }
    }

    /** Queues the news that a slot's value cannot be trusted, unless that is known. */
    void doubt(int slot, Status why) {
        if (status(slot) != why) {
            announce(slot, why);
        }
    }

    private void announce(int slot, Status status) {
        slots.putByte(slot * slotBytes, (byte) status.ordinal());
        if (slots.getByte(slot * slotBytes + QUEUED) == 0) {
            slots.putByte(slot * slotBytes + QUEUED, (byte) 1);
            queue.addInt(slot);
        }
    }

    private Status status(int slot) {
        return STATUSES[slots.getByte(slot * slotBytes)];
    }

    boolean hasNews() {
        return !queue.isEmpty();
    }

    /** Makes this the message of the first tag in the queue, and returns its status. */
    Status peek() {
        int slot = queue.peekInt();
        first.at(slot * slotBytes + VALUE).show(view);
        return status(slot);
    }

    void remove() {
        slots.putByte(queue.pollInt() * slotBytes + QUEUED, (byte) 0);
    }

    @Override
    public DirectBuffer payload() {
        return view;
    }

    @Override
    public int length() {
        return view.capacity();
    }

    @Override
    public int tag() {
        return first.tag();
    }

    @Override
    public long position() {
        return first.position();
    }

    @Override
    public int batchIndex() {
        return first.batchIndex();
    }

    @Override
    public int batchSize() {
        return first.batchSize();
    }

    @Override
    public int deliveryCount() {
        return 1;
    }

    @Override
    public RetainedMessage retain() {
        return retain(new Retained(slots));
    }

    @Override
    public RetainedMessage retain(RetainedMessage closed) {
        ((Retained) closed).fillCopy(this);
        return closed;
    }

    @Override
    public String toString() {
        return HeapMessage.describe(this);
    }
}
