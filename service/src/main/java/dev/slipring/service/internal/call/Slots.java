package dev.slipring.service.internal.call;

import dev.slipring.service.internal.shared.Mailbox;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Gives out a caller's slots, lowest first, so that few are ever touched. A call pins the endpoint from its start to
 * its finish. Thread-safe, and lock-free while no call has been given up on a running server.
 */
final class Slots {
    private final Endpoint endpoint;
    private final Call[] calls;

    /** A bit for each slot. */
    private final AtomicLongArray free;

    /** Slots whose call was given up while a server ran it. Only that server's reply or death frees one. */
    private final List<Call> lingering = new ArrayList<>();

    private volatile boolean anyLingering;

    Slots(Endpoint endpoint) {
        this.endpoint = endpoint;
        this.calls = new Call[endpoint.file.layout.slots];
        this.free = new AtomicLongArray((calls.length + Long.SIZE - 1) / Long.SIZE);
        for (int slot = 0; slot < calls.length; slot++) {
            calls[slot] = new Call(endpoint, slot);
            release(calls[slot]);
        }
    }

    /** Starts a call, which must end with {@link #finish}; or returns null if no slot is free. */
    @Nullable
    Call tryStart(int tag, DirectBuffer request, int offset, int length, long timeoutNanos, long waitedNanos) {
        if (!endpoint.pins.tryPin()) {
            throw endpoint.closedException();
        }
        Call call = null;
        try {
            if (anyLingering) {
                reclaim(System.nanoTime());
            }
            call = acquire();
        } finally {
            if (call == null) {
                endpoint.pins.unpin();
            }
        }
        if (call != null) {
            try {
                call.start(tag, request, offset, length, timeoutNanos, waitedNanos, isAlone(call));
            } catch (RuntimeException | Error e) {
                finish(call);
                throw e;
            }
        }
        return call;
    }

    private boolean isAlone(Call call) {
        int others = calls.length - 1;
        for (int index = 0; index < free.length(); index++) {
            others -= Long.bitCount(free.get(index));
        }
        return call.slot == Mailbox.SLOT && others == 0;
    }

    private @Nullable Call acquire() {
        for (int index = 0; index < free.length(); index++) {
            for (long bits = free.get(index); bits != 0; bits = free.get(index)) {
                if (free.compareAndSet(index, bits, bits & (bits - 1))) {
                    return calls[index * Long.SIZE + Long.numberOfTrailingZeros(bits)];
                }
            }
        }
        return null;
    }

    /** Ends a call, with or without an outcome. If no server has started it, none will. */
    void finish(Call call) {
        try {
            if (call.finish()) {
                release(call);
            } else {
                linger(call);
            }
        } finally {
            endpoint.pins.unpin();
        }
    }

    /** Withdraws every call that no server has started, for a close that cannot wait for their owners. */
    void withdrawAll() {
        for (Call call : calls) {
            call.withdrawIfOpen(call.sequence());
        }
    }

    private void release(Call call) {
        free.getAndAdd(call.slot / Long.SIZE, 1L << call.slot);
    }

    private synchronized void linger(Call call) {
        lingering.add(call);
        anyLingering = true;
    }

    private synchronized void reclaim(long nowNanos) {
        for (int index = lingering.size() - 1; index >= 0; index--) {
            if (lingering.get(index).tryReclaim(nowNanos)) {
                release(lingering.remove(index));
            }
        }
        anyLingering = !lingering.isEmpty();
    }
}
