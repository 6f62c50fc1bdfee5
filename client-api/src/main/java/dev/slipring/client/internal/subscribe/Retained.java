package dev.slipring.client.internal.subscribe;

import dev.slipring.client.Message;
import dev.slipring.client.RetainedMessage;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.ring.internal.Cell;
import org.agrona.BitUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** A retained message: a window on the arena under a hazard slot, or on a copy of a cell or a last value. */
public final class Retained implements RetainedMessage {
    private final UnsafeBuffer copy = new UnsafeBuffer(new byte[Cell.BODY_BYTES]);
    private final PayloadView copyView = new PayloadView(copy);
    private PayloadView arenaView;
    private PayloadView payload = copyView;
    private int tag;
    private long position;

    /** Who has the hazard slot, or null for a copy. */
    private @Nullable Retention retention;

    private int slot;
    private volatile boolean held;

    public Retained(DirectBuffer mapping) {
        this.arenaView = new PayloadView(mapping);
    }

    void fill(Delivery message, Retention hazards) {
        int page = message.page();
        if (page == Hazards.NO_PAGE) {
            fillCopy(message);
            return;
        }
        checkClosed();
        slot = hazards.protect(this, page);
        retention = hazards;
        if (arenaView.source() != message.source()) {
            arenaView = new PayloadView(message.source());
        }
        payload = arenaView;
        payload.moveTo(message.offset(), message.length());
        payload.lendToFirstReader();
        hold(message);
    }

    public void fillCopy(Message message) {
        checkClosed();
        if (message.length() > copy.capacity()) {
            copy.wrap(new byte[BitUtil.findNextPositivePowerOfTwo(message.length())]);
        }
        message.payload().getBytes(0, copy, 0, message.length());
        payload = copyView;
        payload.moveTo(0, message.length());
        retention = null;
        hold(message);
    }

    private void checkClosed() {
        if (held) {
            throw new IllegalArgumentException("a retained message must be closed before it is reused");
        }
    }

    private void hold(Message message) {
        tag = message.tag();
        position = message.position();
        held = true;
    }

    @Override
    public DirectBuffer payload() {
        return payload;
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
    public void close() {
        if (retention == null) {
            forget();
        } else if (held) {
            retention.release(slot, this, true);
        }
    }

    void forget() {
        payload.empty();
        if (retention != null) {
            payload.recall();
        }
        held = false;
    }

    @Override
    public String toString() {
        return held
                ? "RetainedMessage[position=" + position + ", tag=" + tag + ", length=" + payload.capacity() + "]"
                : "RetainedMessage[closed]";
    }
}
