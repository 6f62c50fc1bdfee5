package dev.slipring.ring.internal;

/**
 * A writer's guess at whether readers are waiting for each entry, or are behind in a stream. It steers only how lines
 * are fetched: what shortens one entry's trip costs a tenth of a stream's rate.
 */
final class Pace {
    /** A lossless reader that is this many positions behind is not waiting. */
    private static final int BEHIND = 4;

    /** How many rows pass between two looks. Each is a cache miss, which only a stream feels. */
    private static final int ROWS_WHILE_WAITING = 16;

    private static final int ROWS_IN_A_STREAM = 256;

    private final Gates gates;
    private boolean readersWait = true;
    private int rowsUntilLook;

    Pace(Gates gates) {
        this.gates = gates;
    }

    boolean readersWait() {
        return readersWait;
    }

    void rowEnded(long position) {
        if (--rowsUntilLook < 0) {
            readersWait = gates.lowest() > position - BEHIND;
            rowsUntilLook = readersWait ? ROWS_WHILE_WAITING : ROWS_IN_A_STREAM;
        }
    }
}
