package dev.slipring.service.internal.shared;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * The message that carries a call through the service's topic. Its tag is the request's.
 *
 * <pre>
 *  0 caller   4 when it was sent   8 sequence (40 bits), slot (16), is long (8)
 * 16 a short request, or the length of a long one
 * </pre>
 *
 * A request of 32 bytes fills the first cache line of a cell. A long one stays in its caller's file, so no caller can
 * use up room that the others need.
 */
public final class Envelope {
    public static final int BODY = 16;
    public static final int SHORT_REQUEST_BYTES = 96;
    public static final int MAX_BYTES = BODY + SHORT_REQUEST_BYTES;
    public static final int LONG_BYTES = BODY + Integer.BYTES;

    private static final int CALLER = 0;
    private static final int SENT = 4;
    private static final int CALL = 8;
    private static final int SEQUENCE_SHIFT = 24;
    private static final int SLOT_SHIFT = 8;

    /** Times are in units of 131 microseconds, and wrap after six days. */
    private static final int TIME_SHIFT = 17;

    private static final int FRESH_UNITS = 8;

    private Envelope() {}

    public static void address(
            MutableDirectBuffer envelope, int caller, int slot, long sequence, boolean isLong, long nowNanos) {
        envelope.putLong(CALLER, (nowNanos >> TIME_SHIFT) << Integer.SIZE | caller);
        envelope.putLong(CALL, sequence << SEQUENCE_SHIFT | (long) slot << SLOT_SHIFT | (isLong ? 1 : 0));
    }

    public static int caller(DirectBuffer envelope) {
        return envelope.getInt(CALLER);
    }

    /** Returns whether it was sent within the last millisecond or so. */
    public static boolean isFresh(DirectBuffer envelope, long nowNanos) {
        int age = (int) (nowNanos >> TIME_SHIFT) - envelope.getInt(SENT);
        return age >= 0 && age < FRESH_UNITS;
    }

    /** Returns the word that the methods below take apart. */
    public static long call(DirectBuffer envelope) {
        return envelope.getLong(CALL);
    }

    public static long sequence(long call) {
        return call >>> SEQUENCE_SHIFT;
    }

    public static int slot(long call) {
        return (char) (call >>> SLOT_SHIFT);
    }

    public static boolean isLong(long call) {
        return (call & 1) != 0;
    }
}
