package dev.slipring.perf.compare.transport;

import org.HdrHistogram.Histogram;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Receives {@link Payload}s: checks each sender's sequence, and reads every cache line. */
public final class Verifier {
    private static final long SEQUENCE_MASK = (1L << Payload.NODE_SHIFT) - 1;

    private final long[] lastSequences = new long[Payload.MAX_NODES];
    private final int length;
    private final int touched;
    private final boolean gapsAllowed;
    private final @Nullable Histogram latencies;

    /** The last header, without its mark. */
    private long last;

    private long received;
    private int finishedSenders;

    /** Makes a verifier that records in {@code latencies}, if given, how long after it was due each message came. */
    public Verifier(Payload payload, boolean gapsAllowed, @Nullable Histogram latencies) {
        this.length = payload.length;
        this.touched = payload.touched;
        this.gapsAllowed = gapsAllowed;
        this.latencies = latencies;
    }

    void accept(DirectBuffer buffer, int offset, int actualLength) {
        if (actualLength != length) {
            throw wrong("length", length, actualLength);
        }
        long header = buffer.getLong(offset);
        if (header != last + 1) {
            checkSequence(header);
        }
        last = header & ~Payload.LAST;
        // The last word too, because a payload that does not start on a line ends on one more.
        long difference = buffer.getLong(offset + touched - Long.BYTES) ^ Payload.FILLER;
        for (int at = Payload.LINE; at <= touched - Long.BYTES; at += Payload.LINE) {
            difference |= buffer.getLong(offset + at) ^ Payload.FILLER;
        }
        if (difference != 0) {
            throw wrong("content", Payload.FILLER, Payload.FILLER ^ difference);
        }
        if (latencies != null) {
            latencies.recordValue(System.nanoTime() - buffer.getLong(offset + Payload.TIME));
        }
        received++;
    }

    /** Deals with a header that is not simply the one after the last: from another sender, after a gap, or a last. */
    private void checkSequence(long header) {
        lastSequences[node(last)] = last & SEQUENCE_MASK;
        long sequence = header & SEQUENCE_MASK;
        long expected = lastSequences[node(header)] + 1;
        if (sequence != expected && !(gapsAllowed && sequence > expected)) {
            throw wrong("sequence", expected, sequence);
        }
        finishedSenders += (int) (header / Payload.LAST);
    }

    private static int node(long header) {
        return (int) (header >>> Payload.NODE_SHIFT) & (Payload.MAX_NODES - 1);
    }

    private IllegalStateException wrong(String what, long expected, long actual) {
        return new IllegalStateException("wrong " + what + ": expected " + expected + " and received " + actual);
    }

    /** Returns the messages of this slice so far. */
    public long received() {
        return received;
    }

    /** Returns how many senders' last messages of this slice have come. */
    public int finishedSenders() {
        return finishedSenders;
    }

    public void beginSlice() {
        received = 0;
        finishedSenders = 0;
    }
}
