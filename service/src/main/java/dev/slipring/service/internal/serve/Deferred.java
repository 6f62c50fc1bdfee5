package dev.slipring.service.internal.serve;

import dev.slipring.client.SlipringException;
import dev.slipring.service.DeferredReply;
import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.CallLayout;
import dev.slipring.service.internal.shared.ServiceTopic;
import dev.slipring.service.internal.shared.Take;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A call that is answered after its handler. It holds nothing meanwhile: the caller may withdraw it and reuse the slot,
 * and an answer first has to take the slot back by CAS.
 */
final class Deferred implements DeferredReply {
    private final ServiceTopic service;
    private final Link link;
    private final int slot;
    private final long take;

    private boolean inHandler = true;
    private boolean answered;
    private boolean cancelled;

    /** An answer that came while the handler could still read the request, which a reply would give away. */
    private @Nullable Runnable early;

    Deferred(ServiceTopic service, Link link, int slot, long take) {
        this.service = service;
        this.link = link;
        this.slot = slot;
        this.take = take;
    }

    /** The link is pinned. */
    synchronized void onHandlerReturned() {
        inHandler = false;
        if (early == null) {
            link.file.casTake(slot, take, Take.deferred(take));
            return;
        }
        try {
            early.run();
        } catch (SlipringException e) {
            // The caller has been given it, and the thread that answered has moved on.
        }
        early = null;
    }

    /** The call has ended without this object. */
    synchronized void cancel() {
        cancelled = true;
    }

    @Override
    public synchronized boolean send(DirectBuffer payload, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, payload.capacity());
        try {
            service.checkLength("reply", length);
        } catch (SlipringException e) {
            fail(String.valueOf(e.getMessage()));
            throw e;
        }
        if (!inHandler) {
            return answer(() -> write(payload, offset, length));
        }
        UnsafeBuffer copy = new UnsafeBuffer(new byte[length]);
        copy.putBytes(0, payload, offset, length);
        return answer(() -> write(copy, 0, length));
    }

    @Override
    public synchronized boolean fail(String message) {
        Objects.requireNonNull(message);
        return answer(() -> link.fail(slot, Take.sequence(take), message));
    }

    private boolean answer(Runnable answer) {
        if (answered) {
            throw new IllegalStateException("this call of service '" + service.name + "' has been answered already");
        }
        answered = true;
        if (cancelled) {
            return false;
        }
        if (inHandler) {
            early = answer;
            return true;
        }
        if (!link.pins.tryPin()) {
            return false;
        }
        try {
            boolean resumed = link.file.casTake(slot, Take.deferred(take), take);
            if (resumed) {
                answer.run();
            }
            return resumed;
        } catch (SlipringException e) {
            if (e.reason() == SlipringException.Reason.TOPIC_GONE) {
                // The caller went, with its file, just now.
                return false;
            }
            throw e;
        } finally {
            link.pins.unpin();
        }
    }

    private void write(DirectBuffer payload, int offset, int length) {
        try {
            if (length > CallLayout.SHORT_REPLY_BYTES) {
                link.file.reserveReply(slot, length);
            }
            link.file.buffer.putBytes(service.layout.replyBody(slot, length), payload, offset, length);
        } catch (RuntimeException | Error e) {
            // The slot is ours, and only an answer gives it back.
            link.fail(slot, Take.sequence(take), String.valueOf(e.getMessage()));
            throw e;
        }
        link.commit(slot, Take.sequence(take), CallFile.STATUS_REPLY, length);
    }
}
