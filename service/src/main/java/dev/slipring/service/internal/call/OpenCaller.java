package dev.slipring.service.internal.call;

import dev.slipring.client.internal.support.Backoff;
import dev.slipring.service.CallException;
import dev.slipring.service.Caller;
import dev.slipring.service.Outcome;
import dev.slipring.service.Response;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** A caller. Its three kinds of call differ only in who owns the {@link Call} until it ends. */
public final class OpenCaller implements Caller {
    /** About 146 years, and short enough that the difference of two deadlines cannot overflow. */
    private static final long LONGEST_NANOS = Long.MAX_VALUE / 2;

    private final Endpoint endpoint;
    private final Slots slots;
    private final Pending polled;
    private final Consumer<OpenCaller> onClose;
    private volatile @Nullable Futures futures;

    public OpenCaller(ServiceTopic service, Consumer<OpenCaller> onClose) {
        this.endpoint = new Endpoint(service);
        this.slots = new Slots(endpoint);
        this.polled = new Pending(endpoint, slots);
        this.onClose = onClose;
    }

    @Override
    public byte[] call(int tag, byte[] request, Duration timeout) throws InterruptedException {
        Call call = start(tag, new UnsafeBuffer(request), 0, request.length, timeout);
        try {
            awaitReply(call);
            return call.copyOfPayload();
        } finally {
            slots.finish(call);
        }
    }

    @Override
    public void call(
            int tag, DirectBuffer request, int offset, int length, Duration timeout, Consumer<DirectBuffer> reader)
            throws InterruptedException {
        Objects.requireNonNull(reader);
        Call call = start(tag, request, offset, length, timeout);
        try {
            awaitReply(call);
            reader.accept(call.payload());
        } finally {
            slots.finish(call);
        }
    }

    private Call start(int tag, DirectBuffer request, int offset, int length, Duration timeout)
            throws InterruptedException {
        check(request, offset, length);
        Backoff.checkInterrupt();
        Call call = slots.tryStart(tag, request, offset, length, toNanos(timeout), 0);
        if (call != null) {
            return call;
        }
        long startNanos = System.nanoTime();
        while (call == null) {
            if (!Backoff.pause(startNanos, toNanos(timeout))) {
                throw new CallException(
                        Outcome.TIMEOUT,
                        endpoint.timedOut(toNanos(timeout), false) + " This caller had " + maxInFlight()
                                + " others in flight.",
                        false);
            }
            call = slots.tryStart(tag, request, offset, length, toNanos(timeout), System.nanoTime() - startNanos);
        }
        return call;
    }

    private void awaitReply(Call call) throws InterruptedException {
        long startNanos = call.startNanos();
        if (!call.isReady() && !endpoint.waiter.spin(call, startNanos, call.nanosUntilReview(startNanos))) {
            sleepUntilReady(call);
            endpoint.waiter.noteWait(System.nanoTime() - startNanos);
        }
        if (call.collect().outcome() != Outcome.REPLY) {
            throw call.exception();
        }
    }

    private void sleepUntilReady(Call call) throws InterruptedException {
        while (!call.isReady()) {
            endpoint.checkOpen();
            long nowNanos = System.nanoTime();
            long nanos = call.nanosUntilReview(nowNanos);
            if (nanos > 0) {
                endpoint.waiter.sleep(call, nanos);
            } else {
                call.review(nowNanos);
            }
        }
    }

    @Override
    public CompletableFuture<byte[]> callAsync(int tag, byte[] request, Duration timeout) {
        endpoint.service.checkLength("request", request.length);
        endpoint.checkOpen();
        Futures started = futures;
        return (started == null ? startFutures() : started).call(tag, request, toNanos(timeout));
    }

    private synchronized Futures startFutures() {
        Futures started = futures;
        if (started == null) {
            started = new Futures(endpoint, slots, this::close);
            started.start();
            futures = started;
        }
        return started;
    }

    @Override
    public boolean trySend(long id, int tag, DirectBuffer request, int offset, int length, Duration timeout) {
        check(request, offset, length);
        Call call = slots.tryStart(tag, request, offset, length, toNanos(timeout), 0);
        if (call == null) {
            return false;
        }
        call.id = id;
        polled.add(call);
        return true;
    }

    @Override
    public int poll(Consumer<Response> handler, int limit) {
        return polled.poll(Objects.requireNonNull(handler), limit);
    }

    @Override
    public int poll(Consumer<Response> handler, int limit, Duration timeout) throws InterruptedException {
        return polled.poll(Objects.requireNonNull(handler), limit, toNanos(timeout));
    }

    @Override
    public int maxInFlight() {
        return endpoint.service.layout.slots;
    }

    /** Looks after the caller's files. Call it every second or so, from any thread. */
    public void tend() {
        endpoint.tend();
    }

    private void check(DirectBuffer request, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, request.capacity());
        endpoint.service.checkLength("request", length);
    }

    private static long toNanos(Duration timeout) {
        return Math.min(Backoff.toNanos(timeout), LONGEST_NANOS);
    }

    @Override
    public void close() {
        slots.withdrawAll();
        endpoint.close();
        polled.giveUpIfClosed();
        Futures started = futures;
        if (started != null) {
            started.close();
        }
        onClose.accept(this);
    }
}
