package dev.slipring.perf.compare.node;

import dev.slipring.perf.compare.transport.Payload;
import dev.slipring.perf.compare.transport.Settings;
import dev.slipring.perf.compare.transport.Transport;
import dev.slipring.perf.compare.transport.Transport.Receiver;
import dev.slipring.perf.compare.transport.Transport.Sender;
import dev.slipring.perf.compare.transport.Verifier;
import java.io.IOException;
import org.HdrHistogram.Histogram;

/**
 * The measured loops, the same for every contender. Each spends its time in a short method that it calls often, so that
 * what is measured is an ordinary compilation and not an on-stack replacement.
 */
final class Loops {
    private static final int MESSAGES_PER_TEND = 64;
    private static final int BURST_BYTES = 128 << 10;
    private static final int MAX_POLL = 256;

    private final Transport transport;
    private final Verifier verifier;
    private final boolean yields;
    private final long backoffNanos;
    private final int burst;
    private final int pollLimit;
    private final int pacedBurst;
    private long header;

    Loops(Transport transport, Verifier verifier, Settings settings, int node) {
        this.transport = transport;
        this.verifier = verifier;
        yields = settings.is("idle", "yield");
        backoffNanos = settings.number("backoff");
        burst = Math.max(1, BURST_BYTES / settings.integer("size"));
        pollLimit = Math.min(MAX_POLL, burst);
        pacedBurst = settings.has("burst") ? settings.integer("burst") : 1;
        header = Payload.firstHeader(node);
    }

    /** Returns a number that grows by one with each message sent. */
    long sent() {
        return header;
    }

    void ping(Sender sender, Receiver receiver, Histogram latencies, long deadline)
            throws IOException, InterruptedException {
        boolean last;
        do {
            transport.tend();
            last = System.nanoTime() - deadline >= 0;
            for (int left = MESSAGES_PER_TEND; left > 0; left--) {
                latencies.recordValue(roundTrip(sender, receiver, last && left == 1 ? Payload.LAST : 0));
            }
        } while (!last);
    }

    private long roundTrip(Sender sender, Receiver receiver, long flags) throws IOException, InterruptedException {
        long start = System.nanoTime();
        send(sender, flags, 0);
        receiveOne(receiver);
        return System.nanoTime() - start;
    }

    void pong(Sender sender, Receiver receiver) throws IOException, InterruptedException {
        while (verifier.finishedSenders() == 0) {
            answer(sender, receiver);
        }
    }

    private void answer(Sender sender, Receiver receiver) throws IOException, InterruptedException {
        receiveOne(receiver);
        send(sender, verifier.finishedSenders() * Payload.LAST, 0);
    }

    private void receiveOne(Receiver receiver) throws IOException, InterruptedException {
        long before = verifier.received();
        // A poll may count the fragments of a message that is not yet whole.
        while (receiver.poll(1) == 0 || verifier.received() == before) {
            idle();
        }
    }

    void flood(Sender sender, long deadline) throws IOException {
        do {
            sendBurst(sender);
            transport.tend();
        } while (System.nanoTime() - deadline < 0);
        send(sender, Payload.LAST, 0);
    }

    private void sendBurst(Sender sender) throws IOException {
        for (int left = burst; left > 0; left--) {
            send(sender, 0, 0);
        }
    }

    /** Sends on a fixed schedule. A late message carries the time at which it was due, so no stall is omitted. */
    void pace(Sender sender, long intervalNanos, long start, long deadline) throws IOException {
        long due = start + intervalNanos;
        for (; due - deadline < 0; due += intervalNanos) {
            sendAt(sender, 0, due);
        }
        sendAt(sender, Payload.LAST, due);
    }

    private void sendAt(Sender sender, long flags, long due) throws IOException {
        spinUntil(due);
        for (int left = pacedBurst; left > 0; left--) {
            send(sender, left == 1 ? flags : 0, due);
        }
        if (header % MESSAGES_PER_TEND < pacedBurst) {
            transport.tend();
        }
    }

    private void send(Sender sender, long flags, long time) throws IOException {
        while (!sender.trySend(header | flags, time)) {
            transport.tend();
            idle();
        }
        header++;
    }

    void drain(Receiver receiver, int senders) throws IOException, InterruptedException {
        while (verifier.finishedSenders() < senders) {
            receiveSome(receiver);
        }
    }

    private void receiveSome(Receiver receiver) throws IOException, InterruptedException {
        int count = receiver.poll(pollLimit);
        transport.tend();
        if (count == 0) {
            idle();
        }
        // A reader on the sender's heels takes each line from it while it is still being written.
        if (count < pollLimit && backoffNanos > 0) {
            spinUntil(System.nanoTime() + backoffNanos);
        }
    }

    private void idle() {
        if (yields) {
            Thread.yield();
        } else {
            Thread.onSpinWait();
        }
    }

    private static void spinUntil(long time) {
        while (System.nanoTime() - time < 0) {
            Thread.onSpinWait();
        }
    }
}
