package dev.slipring.ring.internal;

/**
 * The first word of a cell.
 *
 * <pre>
 *  63                                14  13   12   11          0
 * +------------------------------------+---+-------+-------------+
 * |                lap                 | 0 | ready |    lane     |
 * +------------------------------------+---+-------+-------------+
 * </pre>
 *
 * A stamp that is not ready is <em>void</em>: a hole, with lane 0. So is zeroed memory, in lap 0. Laps are compared by
 * their signed difference, so the field may wrap. To be misled by that, a participant would have to sleep through 2^49
 * laps.
 */
public final class Stamp {
    /** The lane of an entry that nobody can dispute, such as an exclusive writer's. */
    public static final int NO_LANE = 0;

    public static final int MAX_LANE = (1 << 12) - 1;
    public static final long MAX_LAP = (1L << 50) - 1;

    private static final long READY = 1 << 12;
    private static final int LAP_SHIFT = 14;

    private Stamp() {}

    public static long ready(long lap, int lane) {
        return lap << LAP_SHIFT | READY | lane;
    }

    public static long hole(long lap) {
        return lap << LAP_SHIFT;
    }

    /** Returns whether a stamp is ready in the same lap as {@code ready}, which has no lane. */
    public static boolean matches(long stamp, long ready) {
        return (stamp & ~(long) MAX_LANE) == ready;
    }

    /** Returns whether a stamp is of an earlier lap than {@code ready}, which has no lane. */
    public static boolean isOlder(long stamp, long ready) {
        return stamp - (ready - READY) < 0;
    }

    public static int lane(long stamp) {
        return (int) stamp & MAX_LANE;
    }

    /** Returns by how many laps the stamp is ahead of {@code lap}; negative if it is behind. */
    public static long lapsAhead(long stamp, long lap) {
        return (stamp - (lap << LAP_SHIFT)) >> LAP_SHIFT;
    }
}
