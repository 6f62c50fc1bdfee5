package dev.slipring.ring.internal;

/**
 * The word by which a shared writer names the position that it is writing.
 *
 * <pre>
 *  63                                        3 2     0
 * +-------------------------------------------+-------+
 * |                 position                  | state |     0 while the lane is idle
 * +-------------------------------------------+-------+
 *
 *        writer            anyone           anyone
 * IDLE ---------> CLAIMED --------> ASKED --------> KEPT or REVOKED
 * </pre>
 *
 * The writer, or a cleaner once it is dead, takes every state back to {@code IDLE}.
 */
public final class ClaimWord {
    public static final int IDLE = 0;

    /** The writer has the position, or is about to try for it. */
    public static final int CLAIMED = 1;

    /** Somebody has stopped waiting, and the next to look decides. */
    public static final int ASKED = 2;

    /** The entry was there in time. */
    public static final int KEPT = 3;

    /** The position is a hole. The writer may still store to the cell, so later laps skip it. */
    public static final int REVOKED = 4;

    private static final int STATE_BITS = 3;

    private ClaimWord() {}

    public static long of(int state, long position) {
        return position << STATE_BITS | state;
    }

    public static int state(long word) {
        return (int) word & ((1 << STATE_BITS) - 1);
    }

    public static long position(long word) {
        return word >>> STATE_BITS;
    }
}
