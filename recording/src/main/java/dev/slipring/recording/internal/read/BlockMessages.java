package dev.slipring.recording.internal.read;

import dev.slipring.client.Message;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.internal.subscribe.PayloadView;
import dev.slipring.client.internal.subscribe.Retained;
import dev.slipring.memory.internal.FixedBuffer;
import dev.slipring.recording.internal.format.Frames;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Walks the messages of a block that has been checked. It is the message that it is on, and that one's payload. */
public final class BlockMessages extends PayloadView implements Message {
    private final FixedBuffer memory;
    private int next;
    private int stop;
    private long position;
    private long time;
    private int tag;
    private int batchIndex;
    private int batchSize = 1;

    BlockMessages(FixedBuffer memory) {
        super(memory);
        this.memory = memory;
    }

    void begin(int body, int bodyBytes) {
        next = body;
        stop = body + bodyBytes;
        batchIndex = 0;
        batchSize = 1;
    }

    /** Moves to the next message, or returns false if the block has no more. */
    public boolean advance() {
        int at = next;
        if (++batchIndex >= batchSize) {
            position++;
            batchIndex = 0;
            batchSize = 1;
        }
        while (at < stop) {
            long word = memory.getLong(at);
            int length = (int) word;
            if (length >= 0) {
                tag = Frames.value(word);
                moveTo(at + Frames.WORD, length);
                next = at + Frames.bytes(length);
                return true;
            }
            if (length == Frames.BATCH) {
                batchSize = Frames.value(word);
                at += Frames.WORD;
            } else if (length == Frames.PAD) {
                at += Frames.WORD;
            } else {
                position = memory.getLong(at + Frames.WORD);
                time = memory.getLong(at + 2 * Frames.WORD);
                at += Frames.RUN_BYTES;
            }
        }
        return false;
    }

    /** Returns when the recorder received the message, in nanoseconds since 1970. */
    public long time() {
        return time;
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
        return 1;
    }

    @Override
    public RetainedMessage retain() {
        return retain(new Retained(new UnsafeBuffer()));
    }

    @Override
    public RetainedMessage retain(RetainedMessage closed) {
        ((Retained) closed).fillCopy(this);
        return closed;
    }
}
