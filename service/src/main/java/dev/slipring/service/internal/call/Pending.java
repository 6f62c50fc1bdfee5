package dev.slipring.service.internal.call;

import dev.slipring.client.internal.support.Backoff;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.agrona.concurrent.ManyToOneConcurrentArrayQueue;
import org.jspecify.annotations.Nullable;

/** Calls that any thread adds, and one thread at a time polls for. They are looked at oldest first. */
final class Pending implements Awaited {
    private final Endpoint endpoint;
    private final Slots slots;
    private final ManyToOneConcurrentArrayQueue<Call> added;

    /** Held by whoever uses the list, which is linked through {@link Call#next}. */
    private final AtomicBoolean busy = new AtomicBoolean();

    private @Nullable Call first;
    private @Nullable Call last;
    private boolean pinned;
    private volatile boolean sleeping;
    private volatile boolean nudged;

    Pending(Endpoint endpoint, Slots slots) {
        this.endpoint = endpoint;
        this.slots = slots;
        this.added = new ManyToOneConcurrentArrayQueue<>(endpoint.file.layout.slots);
        // A poll can then sleep on the file with no pin of its own.
        this.pinned = endpoint.pins.tryPin();
    }

    /** Takes over a call that has been started. */
    void add(Call call) {
        // There is room for every slot. The offer's CAS is the fence before the loads below.
        added.add(call);
        if (sleeping) {
            endpoint.waiter.rouse(this);
        }
        giveUpIfClosed();
    }

    /** Makes the present or next wait return. */
    void nudge() {
        nudged = true;
        endpoint.waiter.rouse(this);
    }

    int poll(Consumer<? super Call> handler, int limit) {
        enter(limit);
        try {
            endpoint.checkOpen();
            return deliver(handler, limit);
        } finally {
            exit();
        }
    }

    int poll(Consumer<? super Call> handler, int limit, long timeoutNanos) throws InterruptedException {
        Backoff.checkInterrupt();
        enter(limit);
        try {
            endpoint.checkOpen();
            int count = deliver(handler, limit);
            return count > 0 ? count : await(handler, limit, timeoutNanos);
        } finally {
            exit();
        }
    }

    private int await(Consumer<? super Call> handler, int limit, long timeoutNanos) throws InterruptedException {
        long startNanos = System.nanoTime();
        boolean slept = false;
        for (long nowNanos = startNanos; nowNanos - startNanos < timeoutNanos; nowNanos = System.nanoTime()) {
            long nanos = Math.min(timeoutNanos - (nowNanos - startNanos), nanosUntilReview(nowNanos));
            if (nanos > 0 && (slept || !endpoint.waiter.spin(this, nowNanos, nanos))) {
                slept = true;
                sleep(nanos);
            }
            endpoint.checkOpen();
            boolean hadCalls = first != null;
            int count = deliver(handler, limit);
            if (count > 0 || nudged) {
                nudged = false;
                if (slept && count > 0) {
                    endpoint.waiter.noteWait(System.nanoTime() - startNanos);
                }
                return count;
            }
            if (!hadCalls && first != null) {
                // The wait so far was for a call to be made, and the wait for its reply starts here.
                timeoutNanos -= System.nanoTime() - startNanos;
                startNanos = System.nanoTime();
                slept = false;
            }
        }
        return 0;
    }

    private void sleep(long nanos) throws InterruptedException {
        sleeping = true;
        try {
            endpoint.waiter.sleep(this, nanos);
        } finally {
            sleeping = false;
        }
    }

    private long nanosUntilReview(long nowNanos) {
        long nanos = Long.MAX_VALUE;
        for (Call call = first; call != null; call = call.next) {
            nanos = Math.min(nanos, call.nanosUntilReview(nowNanos));
        }
        return nanos;
    }

    private int deliver(Consumer<? super Call> handler, int limit) {
        takeAdded();
        int count = 0;
        long nowNanos = 0;
        Call before = null;
        for (Call call = first; call != null && count < limit && !endpoint.isClosed(); ) {
            Call after = call.next;
            boolean ready = call.isReady();
            if (!ready) {
                nowNanos = before == null ? System.nanoTime() : nowNanos;
                if (call.nanosUntilReview(nowNanos) <= 0) {
                    call.review(nowNanos);
                }
                // Also without a review: reading the clock takes as long as the rest of a poll.
                ready = call.isReady();
            }
            if (ready) {
                unlink(before, call);
                count++;
                try {
                    handler.accept(call.collect());
                } finally {
                    slots.finish(call);
                }
            } else {
                before = call;
            }
            call = after;
        }
        return count;
    }

    private void takeAdded() {
        for (Call call = added.poll(); call != null; call = added.poll()) {
            if (last == null) {
                first = call;
            } else {
                last.next = call;
            }
            last = call;
        }
    }

    private void unlink(@Nullable Call before, Call call) {
        if (before == null) {
            first = call.next;
        } else {
            before.next = call.next;
        }
        if (last == call) {
            last = before;
        }
        call.next = null;
    }

    @Override
    public boolean isReady() {
        for (Call call = first; call != null; call = call.next) {
            if (call.isReady()) {
                return true;
            }
        }
        return nudged || !added.isEmpty();
    }

    private void enter(int limit) {
        if (limit < 1) {
            throw new IllegalArgumentException("a poll's limit must be at least 1, not " + limit);
        }
        if (!busy.compareAndSet(false, true)) {
            endpoint.checkOpen();
            throw new IllegalStateException("this caller of service '" + endpoint.service.name
                    + "' is being polled: by the poll that called this handler, or by another thread");
        }
    }

    private void exit() {
        busy.set(false);
        giveUpIfClosed();
    }

    /** Once the caller is closed, gives up every call. If another thread has the list, that one does as it leaves. */
    void giveUpIfClosed() {
        for (boolean more = endpoint.isClosed(); more && busy.compareAndSet(false, true); more = !added.isEmpty()) {
            try {
                giveUp();
            } finally {
                busy.set(false);
            }
        }
    }

    private void giveUp() {
        takeAdded();
        for (Call call = first; call != null; call = first) {
            unlink(null, call);
            CompletableFuture<byte[]> future = call.future;
            slots.finish(call);
            if (future != null) {
                future.completeExceptionally(endpoint.closedException());
            }
        }
        if (pinned) {
            pinned = false;
            endpoint.pins.unpin();
        }
    }
}
