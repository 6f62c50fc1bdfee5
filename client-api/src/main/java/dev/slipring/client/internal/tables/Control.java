package dev.slipring.client.internal.tables;

/**
 * The word that governs a subscription slot or a lease.
 *
 * <pre>
 *  63                              16 15         4 3       0
 * +----------------------------------+------------+---------+
 * |             version              |   owner    |  state  |
 * +----------------------------------+------------+---------+
 * </pre>
 *
 * The version grows with each change, so a CAS by someone who slept through the slot's reuse fails.
 */
public final class Control {
    public static final int NOBODY = 0;

    private static final int OWNER_SHIFT = 4;
    private static final int VERSION_SHIFT = 16;

    private Control() {}

    public static int state(long control) {
        return (int) control & 0xF;
    }

    public static int owner(long control) {
        return (int) (control >>> OWNER_SHIFT) & 0xFFF;
    }

    static long version(long control) {
        return control >>> VERSION_SHIFT;
    }

    /** Returns the word that follows this one. */
    public static long next(long control, int owner, int state) {
        return (version(control) + 1) << VERSION_SHIFT | (long) owner << OWNER_SHIFT | state;
    }
}
