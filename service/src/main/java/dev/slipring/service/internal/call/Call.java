package dev.slipring.service.internal.call;

import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.subscribe.PayloadView;
import dev.slipring.service.CallException;
import dev.slipring.service.Outcome;
import dev.slipring.service.Response;
import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.CallLayout;
import dev.slipring.service.internal.shared.Envelope;
import dev.slipring.service.internal.shared.Mailbox;
import dev.slipring.service.internal.shared.Take;
import dev.slipring.service.internal.shared.Words;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One slot of a caller's file, and the call that is in it. It has one owner at a time: the thread that is blocked in
 * the call, or the one that polls for it. The owner watches for the reply, and now and then {@linkplain #review
 * reviews} the call for the outcomes that nobody sends.
 */
final class Call implements Response, Awaited {
    /** A call that is answered sooner than this costs no question to the kernel. */
    private static final long FIRST_REVIEW_NANOS = 1_000_000;

    private static final long REVIEW_NANOS = 10_000_000;

    /** A request that kills its server must not go on to kill them all. */
    private static final int MAX_DEATHS = 5;

    private static final String NO_HEAP = "the handler failed, and the caller's heap has no room for its message";

    final int slot;

    /** For the owner's use. */
    long id;

    @Nullable
    ReplyFuture future;

    @Nullable
    Call next;

    private final Endpoint endpoint;
    private final CallFile file;
    private final UnsafeBuffer envelope = new UnsafeBuffer(new byte[Envelope.MAX_BYTES]);
    private final PayloadView payload;

    private long sequence;
    private int tag;
    private int length;
    private long timeoutNanos;
    private long startNanos;
    private long deadlineNanos;
    private long reviewNanos;
    private boolean published;
    private int deaths;
    private boolean started;

    /** Whether no server will touch the slot again. */
    private boolean settled = true;

    private @Nullable Outcome outcome;
    private @Nullable String error;

    Call(Endpoint endpoint, int slot) {
        this.endpoint = endpoint;
        this.file = endpoint.file;
        this.slot = slot;
        this.payload = new PayloadView(file.buffer);
    }

    /**
     * Copies a request, whose range has been checked, and sends it.
     *
     * @param waitedNanos how much of the timeout has gone by in waiting for a slot
     * @param alone whether the caller has no other call, which this one could overtake
     */
    void start(
            int tag, DirectBuffer request, int offset, int length, long timeoutNanos, long waitedNanos, boolean alone) {
        this.tag = tag;
        this.length = length;
        this.timeoutNanos = timeoutNanos;
        deaths = 0;
        started = false;
        outcome = null;
        error = null;
        boolean served = endpoint.servers.mayHaveAny();
        if (!served || waitedNanos >= timeoutNanos) {
            outcome = served ? Outcome.TIMEOUT : Outcome.NO_SERVER;
            return;
        }
        if (isLong()) {
            file.reserveRequest(slot, length);
            file.buffer.putBytes(file.layout.requestArea(slot), request, offset, length);
            envelope.putInt(Envelope.BODY, length);
        }
        renumber();
        if (alone) {
            Mailbox.post(file.buffer, sequence, tag, request, offset, length);
        }
        if (!isLong()) {
            Words.copy(request, offset, envelope, Envelope.BODY, length);
        }
        startNanos = System.nanoTime();
        deadlineNanos = startNanos + timeoutNanos - waitedNanos;
        file.setDeadline(slot, deadlineNanos);
        publish(startNanos);
    }

    private boolean isLong() {
        return length > Envelope.SHORT_REQUEST_BYTES;
    }

    /** Each sending has a sequence number of its own, so no earlier envelope or reply can pass for this one's. */
    private void renumber() {
        sequence = Take.after(sequence);
        settled = false;
        published = false;
    }

    private void publish(long nowNanos) {
        Envelope.address(envelope, endpoint.number, slot, sequence, isLong(), nowNanos);
        int bytes = isLong() ? Envelope.LONG_BYTES : Envelope.BODY + length;
        published = endpoint.publisher.tryPublish(tag, envelope, 0, bytes) != Publisher.BACK_PRESSURED;
        reviewIn(FIRST_REVIEW_NANOS, nowNanos);
    }

    private void reviewIn(long nanos, long nowNanos) {
        reviewNanos = nowNanos + Math.min(nanos, deadlineNanos - nowNanos);
    }

    @Override
    public boolean isReady() {
        return outcome != null || file.hasReply(slot, sequence);
    }

    long sequence() {
        return sequence;
    }

    long startNanos() {
        return startNanos;
    }

    long nanosUntilReview(long nowNanos) {
        return reviewNanos - nowNanos;
    }

    /** Ends the call if its time is up or its server has gone, or sends it again. It has no outcome yet. */
    void review(long nowNanos) {
        reviewIn(REVIEW_NANOS, nowNanos);
        boolean expired = nowNanos - deadlineNanos >= 0 || (future != null && future.isDone());
        long take = file.take(slot);
        if (Take.isOpenTo(take, sequence)) {
            Outcome reason = reasonToWithdraw(expired, nowNanos);
            if (reason == null) {
                if (!published) {
                    publishLate(nowNanos);
                }
                return;
            }
            if (withdraw(take)) {
                outcome = reason;
                return;
            }
            take = file.take(slot);
        }
        if (take == Take.withdrawn(sequence)) {
            // By a cancel, by a close that the owner is about to see, or by a take-over that failed half way.
            if (started || expired) {
                outcome = started ? Outcome.SERVER_DIED : Outcome.TIMEOUT;
            }
            return;
        }
        started = true;
        boolean alive = endpoint.servers.isAlive(Take.server(take), file.serverSignature(slot), nowNanos);
        // After the question, since a server can reply and then die.
        if (file.hasReply(slot, sequence)) {
            return;
        }
        if (!alive) {
            onServerDied(take, expired, nowNanos);
        } else if (expired) {
            outcome = Outcome.TIMEOUT;
        }
    }

    /** Returns how a call that no server has started ends now, or null if it is to wait. */
    private @Nullable Outcome reasonToWithdraw(boolean expired, long nowNanos) {
        if (!endpoint.servers.hasAny(nowNanos)) {
            return started ? Outcome.SERVER_DIED : Outcome.NO_SERVER;
        }
        if (endpoint.hasLostItsFile(nowNanos)) {
            error = "a caller of service '" + endpoint.service.name + "' has lost its file "
                    + endpoint.service.files.calls(endpoint.number) + ", so servers cannot answer it. Open a new one.";
            return Outcome.ERROR;
        }
        return expired ? Outcome.TIMEOUT : null;
    }

    /** A service that has been deleted since the call began has no server, which the next review finds. */
    private void publishLate(long nowNanos) {
        try {
            publish(nowNanos);
        } catch (SlipringException e) {
            if (e.reason() != SlipringException.Reason.TOPIC_GONE) {
                throw e;
            }
        }
    }

    private void onServerDied(long take, boolean expired, long nowNanos) {
        // For a server that only lost its lock: it looks here before it writes.
        file.casTake(slot, take, Take.withdrawn(sequence));
        settled = true;
        if (++deaths < MAX_DEATHS && Take.isIdempotent(take) && !expired && endpoint.servers.hasAny(nowNanos)) {
            renumber();
            if (future != null) {
                future.sentAs(this, sequence);
            }
            publishLate(nowNanos);
        } else {
            outcome = Outcome.SERVER_DIED;
        }
    }

    private boolean withdraw(long take) {
        // [take] decides against a server that starts the call, or resumes it.
        settled = file.casTake(slot, take, Take.withdrawn(sequence));
        return settled;
    }

    /**
     * Withdraws a sending unless it has been decided, as any earlier one of this slot has. Any thread may call this.
     */
    void withdrawIfOpen(long sending) {
        if (endpoint.pins.tryPin()) {
            try {
                long take = file.take(slot);
                if (Take.isOpenTo(take, sending)) {
                    file.casTake(slot, take, Take.withdrawn(sending));
                }
            } finally {
                endpoint.pins.unpin();
            }
        }
    }

    /** Reads the outcome of a call that is ready. */
    Call collect() {
        payload.lend();
        if (outcome != null) {
            return this;
        }
        settled = true;
        started = true;
        int replyLength = file.replyLength(slot);
        boolean failed = file.replyStatus(slot) != CallFile.STATUS_REPLY;
        outcome = Outcome.ERROR;
        if (replyLength < 0 || replyLength > (failed ? CallLayout.MAX_ERROR_BYTES : file.layout.maxLength)) {
            error = "the reply is damaged: its length is " + replyLength;
        } else if (failed) {
            error = readError(replyLength);
        } else {
            outcome = Outcome.REPLY;
            payload.moveTo(file.layout.replyBody(slot, replyLength), replyLength);
        }
        return this;
    }

    private String readError(int replyLength) {
        try {
            byte[] text = new byte[replyLength];
            file.buffer.getBytes(file.layout.replyBody(slot, replyLength), text);
            return new String(text, StandardCharsets.UTF_8);
        } catch (OutOfMemoryError e) {
            return NO_HEAP;
        }
    }

    /** Forgets the call, whatever its state. Returns false if a server may still be using the slot. */
    boolean finish() {
        payload.empty();
        payload.takeBack();
        future = null;
        file.clearDeadline(slot);
        return settled || tryWithdraw();
    }

    private boolean tryWithdraw() {
        long take = file.take(slot);
        boolean idle = Take.isOpenTo(take, sequence) || Take.state(take) == Take.DEFERRED;
        settled = (idle && withdraw(take)) || take == Take.withdrawn(sequence) || file.hasReply(slot, sequence);
        return settled;
    }

    /** Returns whether the server has let go of a slot that could not be {@linkplain #finish finished}. */
    boolean tryReclaim(long nowNanos) {
        settled = tryWithdraw()
                || !endpoint.servers.isAlive(Take.server(file.take(slot)), file.serverSignature(slot), nowNanos);
        return settled;
    }

    @Override
    public long id() {
        return id;
    }

    @Override
    public Outcome outcome() {
        return Objects.requireNonNull(outcome);
    }

    @Override
    public DirectBuffer payload() {
        return payload;
    }

    @Override
    public boolean mayHaveRun() {
        return started;
    }

    @Override
    public String message() {
        String service = "service '" + endpoint.service.name + "'";
        return switch (outcome()) {
            case REPLY -> "";
            case ERROR -> Objects.requireNonNull(error);
            case NO_SERVER -> service + " has no server. Start one, or check the name and the directory.";
            case SERVER_DIED ->
                (deaths == 1 ? "the server" : deaths + " servers") + " of " + service
                        + " died during the call, so whether it took effect is unknown";
            case TIMEOUT -> endpoint.timedOut(timeoutNanos, started);
        };
    }

    byte[] copyOfPayload() {
        byte[] copy = new byte[payload.capacity()];
        payload.getBytes(0, copy);
        return copy;
    }

    CallException exception() {
        return new CallException(outcome(), message(), started);
    }
}
