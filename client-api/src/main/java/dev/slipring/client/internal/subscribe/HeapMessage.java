package dev.slipring.client.internal.subscribe;

import dev.slipring.client.Message;
import dev.slipring.client.RetainedMessage;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A message that belongs to no topic. Its payload is the same read-only view that a real one has. */
public final class HeapMessage implements Message {
    private final UnsafeBuffer bytes;
    private final PayloadView payload;
    private final int tag;
    private final long position;
    private final int deliveryCount;

    public HeapMessage(int tag, byte[] payload, long position, int deliveryCount) {
        if (position < 0) {
            throw new IllegalArgumentException("a position cannot be negative: " + position);
        }
        if (deliveryCount < 1) {
            throw new IllegalArgumentException("a delivery count must be at least 1, not " + deliveryCount);
        }
        this.bytes = new UnsafeBuffer(payload.clone());
        this.payload = new PayloadView(bytes);
        this.payload.moveTo(0, payload.length);
        this.tag = tag;
        this.position = position;
        this.deliveryCount = deliveryCount;
    }

    /** Returns what {@code toString} says of any message. It leaves out the payload, which may be private, or gone. */
    public static String describe(Message message) {
        return "Message[position=" + message.position() + ", tag=" + message.tag() + ", length=" + message.length()
                + "]";
    }

    @Override
    public DirectBuffer payload() {
        return payload;
    }

    @Override
    public int length() {
        return bytes.capacity();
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
        return 0;
    }

    @Override
    public int batchSize() {
        return 1;
    }

    @Override
    public int deliveryCount() {
        return deliveryCount;
    }

    @Override
    public RetainedMessage retain() {
        return retain(new Retained(bytes));
    }

    @Override
    public RetainedMessage retain(RetainedMessage closed) {
        ((Retained) closed).fillCopy(this);
        return closed;
    }

    @Override
    public String toString() {
        return describe(this);
    }
}
