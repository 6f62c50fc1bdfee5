package dev.slipring.service.internal.call;

import dev.slipring.service.CallException;
import dev.slipring.service.Outcome;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.agrona.concurrent.UnsafeBuffer;
import org.slf4j.LoggerFactory;

/** A caller's calls with futures, and the daemon thread that completes them. Thread-safe. */
final class Futures {
    private static final int BATCH = 64;

    /** How often to look for queued requests whose time is up, and for slots that other kinds of call have freed. */
    private static final long QUEUE_NANOS = 5_000_000;

    private final Endpoint endpoint;
    private final Slots slots;
    private final Pending pending;
    private final Runnable closeCaller;
    private final Queue<Queued> queue = new ConcurrentLinkedQueue<>();

    /** Completed only after their slots are free, so that an action can make the next call. */
    private final Queue<ReplyFuture> ended = new ArrayDeque<>(2 * BATCH);

    private final Consumer<Call> collector = this::collect;
    private long nextExpiryNanos = System.nanoTime();

    /** A request that waits for a slot. */
    private record Queued(int tag, UnsafeBuffer request, long sinceNanos, long timeoutNanos, ReplyFuture future) {}

    Futures(Endpoint endpoint, Slots slots, Runnable closeCaller) {
        this.closeCaller = closeCaller;
        this.endpoint = endpoint;
        this.slots = slots;
        this.pending = new Pending(endpoint, slots);
    }

    void start() {
        Thread thread = new Thread(null, this::run, "slipring-caller-" + endpoint.service.name, 0, false);
        thread.setDaemon(true);
        thread.start();
    }

    CompletableFuture<byte[]> call(int tag, byte[] request, long timeoutNanos) {
        ReplyFuture future = new ReplyFuture();
        if (!queue.isEmpty() || !tryStart(tag, new UnsafeBuffer(request), timeoutNanos, 0, future)) {
            queue.add(new Queued(tag, new UnsafeBuffer(request.clone()), System.nanoTime(), timeoutNanos, future));
            pending.nudge();
            if (endpoint.isClosed()) {
                failQueued();
            }
        }
        return future;
    }

    private boolean tryStart(int tag, UnsafeBuffer request, long timeoutNanos, long waitedNanos, ReplyFuture future) {
        Call call = slots.tryStart(tag, request, 0, request.capacity(), timeoutNanos, waitedNanos);
        if (call == null) {
            return false;
        }
        call.future = future;
        future.sentAs(call, call.sequence());
        pending.add(call);
        return true;
    }

    private void run() {
        try {
            while (!endpoint.isClosed()) {
                try {
                    work();
                } catch (InterruptedException e) {
                    // Left over by an action. Only closing ends this thread.
                } catch (OutOfMemoryError e) {
                    LockSupport.parkNanos(QUEUE_NANOS);
                } catch (InternalError e) {
                    // The JDK wraps a lack of heap in this while it links code. No helper could be loaded now.
                    if (!(e.getCause() instanceof OutOfMemoryError)) {
                        throw e;
                    }
                    LockSupport.parkNanos(QUEUE_NANOS);
                }
            }
        } catch (RuntimeException e) {
            if (!endpoint.isClosed()) {
                LoggerFactory.getLogger(Futures.class).error("a caller of '{}' has failed", endpoint.service.name, e);
            }
        } finally {
            // Without this thread no future would ever end.
            closeCaller.run();
            deliverEnded();
            close();
        }
    }

    private void work() throws InterruptedException {
        deliverEnded();
        startQueued();
        if (ended.isEmpty()) {
            pending.poll(collector, BATCH, queue.isEmpty() ? Long.MAX_VALUE : QUEUE_NANOS);
        }
    }

    private void deliverEnded() {
        for (ReplyFuture future = ended.peek(); future != null; future = ended.peek()) {
            future.deliver();
            ended.remove();
        }
    }

    private void collect(Call call) {
        ReplyFuture future = Objects.requireNonNull(call.future);
        try {
            if (call.outcome() == Outcome.REPLY) {
                future.reply = call.copyOfPayload();
            } else {
                future.failure = call.exception();
            }
        } catch (OutOfMemoryError e) {
            future.failure = e;
        }
        ended.add(future);
    }

    private void startQueued() {
        long nowNanos = System.nanoTime();
        for (Queued head = queue.peek(); head != null && leavesQueue(head); head = queue.peek()) {
            queue.remove(head);
        }
        if (nowNanos - nextExpiryNanos >= 0) {
            queue.removeIf(queued -> isOver(queued, nowNanos));
            // A long queue is searched less often, so that searching never takes most of this thread's time.
            nextExpiryNanos = nowNanos + Math.max(QUEUE_NANOS, 8 * (System.nanoTime() - nowNanos));
        }
    }

    private boolean leavesQueue(Queued queued) {
        long nowNanos = System.nanoTime();
        try {
            return isOver(queued, nowNanos)
                    || tryStart(
                            queued.tag,
                            queued.request,
                            queued.timeoutNanos,
                            nowNanos - queued.sinceNanos,
                            queued.future);
        } catch (RuntimeException | OutOfMemoryError e) {
            queued.future.failure = e;
            ended.add(queued.future);
            return true;
        }
    }

    private boolean isOver(Queued queued, long nowNanos) {
        if (nowNanos - queued.sinceNanos >= queued.timeoutNanos) {
            queued.future.completeExceptionally(
                    new CallException(Outcome.TIMEOUT, endpoint.timedOut(queued.timeoutNanos, false), false));
        }
        return queued.future.isDone();
    }

    /** Gives up every call, once the caller is closed. */
    void close() {
        pending.giveUpIfClosed();
        failQueued();
    }

    private void failQueued() {
        for (Queued queued = queue.poll(); queued != null; queued = queue.poll()) {
            queued.future.completeExceptionally(endpoint.closedException());
        }
    }
}
