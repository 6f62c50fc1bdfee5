package dev.slipring.cli.command.service;

import dev.slipring.client.Message;
import dev.slipring.client.RetainedMessage;
import org.agrona.DirectBuffer;

/** A reply as the output formats take it: with its request's tag, and that request's index as its position. */
record ReplyMessage(long position, int tag, DirectBuffer payload) implements Message {
    @Override
    public int length() {
        return payload.capacity();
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
        return 1;
    }

    @Override
    public RetainedMessage retain() {
        throw new UnsupportedOperationException("a reply is printed at once");
    }

    @Override
    public RetainedMessage retain(RetainedMessage closed) {
        return retain();
    }
}
