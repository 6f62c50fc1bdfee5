package dev.slipring.ring.internal;

/**
 * The first word of a cell.
 *
 * <pre>
 *  63                                14 13          2 1     0
 * +------------------------------------+-------------+-------+
 * |                lap                 |    owner    | state |
 * +------------------------------------+-------------+-------+
 * </pre>
 *
 * Laps are compared by their signed difference, so the field may wrap. To be misled by that, a participant would have
 * to sleep through 2^49 laps.
 */
public final class Stamp {
    /** Nothing was published here, and nobody owns the cell. */
    public static final int VOID = 0;
    /** The owner is filling the cell. */
    public static final int CLAIMED = 1;
    /** The cell holds an entry. */
    public static final int READY = 2;
    /** A hole whose bytes its owner may still write to. It stays so, lap after lap, until the owner lets go or dies. */
    public static final int REVOKED = 3;

    public static final int MAX_OWNER = (1 << 12) - 1;
    public static final long MAX_LAP = (1L << 50) - 1;

    /** The stamp of zeroed memory: a hole in lap 0. */
    static final long NEVER_USED = 0;

    /** The stamp of an entry in the first lap, whose cell was {@link #NEVER_USED}. */
    static final long FIRST_READY = 1L << Stamp.LAP_SHIFT | READY;

    private static final int OWNER_SHIFT = 2;
    private static final int LAP_SHIFT = 14;
    private static final int STATE_MASK = 3;

    private Stamp() {}

    public static long of(long lap, int owner, int state) {
        return lap << LAP_SHIFT | (long) owner << OWNER_SHIFT | state;
    }

    public static int state(long stamp) {
        return (int) stamp & STATE_MASK;
    }

    /** Returns who claimed the cell, or 0 if the state is {@code VOID} or {@code READY}. */
    public static int owner(long stamp) {
        return (int) (stamp >>> OWNER_SHIFT) & MAX_OWNER;
    }

    /** Returns by how many laps the stamp is ahead of {@code lap}; negative if it is behind. */
    public static long lapsAhead(long stamp, long lap) {
        return (stamp - (lap << LAP_SHIFT)) >> LAP_SHIFT;
    }

    /** Returns whether a stamp is an entry or a plain hole of the lap before that of {@code ready}. */
    public static boolean isLeftBehind(long stamp, long ready) {
        return (stamp | READY) == lapBefore(ready);
    }

    static long lapBefore(long stamp) {
        return stamp - (1L << LAP_SHIFT);
    }

    static long revoked(long claim) {
        return claim | REVOKED;
    }

    static long voided(long stamp) {
        return stamp & -(1L << LAP_SHIFT);
    }
}
