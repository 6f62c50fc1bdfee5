package dev.slipring.service.internal.shared;

/**
 * A slot's take word, which decides each of its calls by one CAS: a server starts it, or the caller withdraws it.
 *
 * <pre>
 * 63       24 23      3       2       1     0
 * | sequence | server | idempotent | state |
 * </pre>
 *
 * The word names the last call that was decided, so call {@code n} is open to both sides while the word still says
 * {@code n - 1}. The caller therefore need not touch it to make a call, and the line stays in the server's cache.
 */
public final class Take {
    /** No server will touch the slot for this call. */
    public static final int WITHDRAWN = 0;

    /** The server may be reading the request or writing the reply. The word stays so once it has replied. */
    public static final int RUNNING = 1;

    /** The handler has returned without an answer. The server may resume, or the caller withdraw. */
    public static final int DEFERRED = 2;

    static final int SERVER_BITS = 21;

    private static final int SEQUENCE_SHIFT = 24;
    private static final long SEQUENCE_MASK = -1L >>> SEQUENCE_SHIFT;
    private static final int SERVER_SHIFT = 3;
    private static final long IDEMPOTENT = 4;
    private static final int STATE_MASK = 3;

    private Take() {}

    /** Returns the sequence number of a slot's next call. */
    public static long after(long sequence) {
        return (sequence + 1) & SEQUENCE_MASK;
    }

    /** Returns whether the call of this sequence number is still to be decided. */
    public static boolean isOpenTo(long word, long sequence) {
        return after(sequence(word)) == sequence;
    }

    public static long running(long sequence, int server, boolean idempotent) {
        return sequence << SEQUENCE_SHIFT | (long) server << SERVER_SHIFT | (idempotent ? IDEMPOTENT : 0) | RUNNING;
    }

    public static long deferred(long running) {
        return (running & ~STATE_MASK) | DEFERRED;
    }

    public static long withdrawn(long sequence) {
        return sequence << SEQUENCE_SHIFT;
    }

    public static long sequence(long word) {
        return word >>> SEQUENCE_SHIFT;
    }

    public static int server(long word) {
        return (int) (word >>> SERVER_SHIFT) & ((1 << SERVER_BITS) - 1);
    }

    public static boolean isIdempotent(long word) {
        return (word & IDEMPOTENT) != 0;
    }

    public static int state(long word) {
        return (int) word & STATE_MASK;
    }
}
