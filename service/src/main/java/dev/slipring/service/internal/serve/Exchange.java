package dev.slipring.service.internal.serve;

import dev.slipring.service.DeferredReply;
import dev.slipring.service.Reply;
import dev.slipring.service.Request;
import dev.slipring.service.RequestHandler;
import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.CallLayout;
import dev.slipring.service.internal.shared.Envelope;
import dev.slipring.service.internal.shared.Party;
import dev.slipring.service.internal.shared.ServiceTopic;
import dev.slipring.service.internal.shared.Take;
import dev.slipring.service.internal.shared.Words;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a call that a server has taken, and is the request and the reply that its handler sees. For one thread. */
final class Exchange implements Request, Reply {
    private static final Logger LOG = LoggerFactory.getLogger(Exchange.class);

    private static final String UNTOLD = "the handler threw an exception that cannot be described";

    private final ServiceTopic service;
    private final RequestHandler handler;
    private final int server;
    private final long signature;
    private final boolean idempotent;

    private final UnsafeBuffer shortRequest = new UnsafeBuffer(ByteBuffer.allocateDirect(Envelope.SHORT_REQUEST_BYTES));

    /** A short reply is written here first: the caller polls its line, and would take it away after each store. */
    private final UnsafeBuffer staged = new UnsafeBuffer(ByteBuffer.allocateDirect(CallLayout.SHORT_REPLY_BYTES));

    private final Views shortViews = new Views(shortRequest, staged);

    /** Set by a deferred call, whose handler is apt to pass its views on. No later call may show through those. */
    private boolean viewsAreSpent;

    private @Nullable Link link;
    private @Nullable Thread thread;
    private boolean running;
    private int slot;
    private long take;
    private int tag;
    private int requestLength;
    private int replyLength;
    private boolean replyIsStaged;
    private @Nullable String error;
    private @Nullable Deferred deferred;

    Exchange(ServiceTopic service, RequestHandler handler, Party.Identity server, boolean idempotent) {
        this.service = service;
        this.handler = handler;
        this.server = server.number();
        this.signature = server.signature();
        this.idempotent = idempotent;
    }

    /** Takes a call that the slot's word, as {@code seen}, was open to. If that succeeds, {@link #run} must follow. */
    boolean tryTake(Link link, int slot, long seen, long sequence) {
        long word = Take.running(sequence, server, idempotent);
        // [take] decides against the caller's withdrawal, and against any other delivery of this call.
        if (!link.file.casTake(slot, seen, word)) {
            return false;
        }
        link.file.sign(slot, signature);
        if (this.link != link || thread != Thread.currentThread()) {
            this.link = link;
            this.thread = Thread.currentThread();
        }
        this.slot = slot;
        this.take = word;
        return true;
    }

    /** Runs the handler, and answers whatever it does. A short request is in {@code source}, a long one in its area. */
    void run(int tag, DirectBuffer source, int offset, int length) {
        Link caller = Objects.requireNonNull(link);
        this.tag = tag;
        requestLength = length;
        replyLength = 0;
        replyIsStaged = true;
        error = null;
        deferred = null;
        viewsAreSpent = false;
        running = true;
        try {
            if (length <= Envelope.SHORT_REQUEST_BYTES) {
                Words.copy(source, offset, shortRequest, 0, length);
            }
            handler.onRequest(this, this);
        } catch (Throwable e) {
            onThrown(e);
        }
        running = false;
        shortViews.empty(viewsAreSpent);
        caller.views.empty(viewsAreSpent);
        answer(caller);
    }

    private void onThrown(Throwable e) {
        error = UNTOLD;
        if (e instanceof InterruptedException) {
            Thread.currentThread().interrupt();
        }
        try {
            error = e.getMessage() == null ? e.toString() : e.getMessage();
            if (e instanceof Error) {
                LOG.error("the handler of service '{}' failed", service.name, e);
            } else {
                LOG.debug("the handler of service '{}' threw", service.name, e);
            }
        } catch (RuntimeException | Error again) {
            // As with a full heap. The call has been taken, so nothing may keep it from its answer.
        }
    }

    private void answer(Link link) {
        boolean ours = isOurs(link);
        if (deferred != null && (error != null || !ours)) {
            deferred.cancel();
        }
        if (!ours) {
            return;
        }
        if (error != null) {
            link.fail(slot, Take.sequence(take), error);
        } else if (deferred != null) {
            deferred.onHandlerReturned();
        } else {
            if (replyLength <= CallLayout.SHORT_REPLY_BYTES) {
                // A long claim may have been cut down to this.
                DirectBuffer source = replyIsStaged ? staged : link.file.buffer;
                int from = replyIsStaged ? 0 : service.layout.replyArea(slot);
                Words.copy(source, from, link.file.buffer, service.layout.replyBody(slot, replyLength), replyLength);
            }
            link.commit(slot, Take.sequence(take), CallFile.STATUS_REPLY, replyLength);
        }
    }

    /** Returns false if the caller has taken this server for dead, which takes lost locks and another PID namespace. */
    private boolean isOurs(Link link) {
        return link.file.take(slot) == take;
    }

    @Override
    public int tag() {
        checkReadable();
        return tag;
    }

    @Override
    public DirectBuffer payload() {
        checkReadable();
        return requestLength <= Envelope.SHORT_REQUEST_BYTES
                ? shortViews.request(0, requestLength)
                : Objects.requireNonNull(link).views.request(service.layout.requestArea(slot), requestLength);
    }

    private void checkReadable() {
        if (!running || thread != Thread.currentThread()) {
            throw new IllegalStateException(
                    "a request is valid only until its handler returns, and on its thread. Copy it there.");
        }
    }

    @Override
    public MutableDirectBuffer claim(int length) {
        checkWritable();
        service.checkLength("reply", length);
        if (length > CallLayout.SHORT_REPLY_BYTES) {
            Link caller = Objects.requireNonNull(link);
            if (!isOurs(caller)) {
                throw new IllegalStateException("the caller has taken this server for dead");
            }
            caller.file.reserveReply(slot, length);
        }
        replyIsStaged = length <= CallLayout.SHORT_REPLY_BYTES;
        error = null;
        return showReply(length);
    }

    @Override
    public void truncate(int length) {
        checkWritable();
        if (length < 0 || length > replyLength) {
            throw new IllegalArgumentException("a claim of " + replyLength + " bytes cannot be cut to " + length);
        }
        showReply(length);
    }

    private MutableDirectBuffer showReply(int length) {
        replyLength = length;
        return replyIsStaged
                ? shortViews.reply(0, length)
                : Objects.requireNonNull(link).views.reply(service.layout.replyArea(slot), length);
    }

    @Override
    public void fail(String message) {
        checkWritable();
        error = Objects.requireNonNull(message);
    }

    @Override
    public DeferredReply defer() {
        checkWritable();
        error = null;
        viewsAreSpent = true;
        shortViews.emptyReply();
        Objects.requireNonNull(link).views.emptyReply();
        deferred = new Deferred(service, Objects.requireNonNull(link), slot, take);
        return deferred;
    }

    private void checkWritable() {
        if (!running || thread != Thread.currentThread()) {
            throw new IllegalStateException(
                    "a reply can be written only by its handler. Use defer() to answer later or from another thread.");
        }
        if (deferred != null) {
            throw new IllegalStateException("this reply has been deferred: answer through the result of defer()");
        }
    }
}
