package dev.slipring.client.internal.tables;

import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.ring.internal.Lanes;

/**
 * Who has which of the ring's lanes. Thread-safe.
 *
 * <p>Publisher {@code n} always has lane {@code n}. When several of its threads publish at once it takes spare lanes,
 * by CAS on their owner word, and keeps them until it closes. A lane also owns the runs that it takes in the arena.
 *
 * <p>Cleaners leave the owner word alone, for one that was paused would otherwise wake to clean a lane with a new
 * writer. Only the holder of the client's own lock frees a spare lane, and no cleaner can be at work then.
 */
public final class LaneTable {
    public static final int NONE = Lanes.END;

    private final SharedTopic topic;
    private final Lanes lanes;
    private final int lastOwnLane;

    LaneTable(SharedTopic topic) {
        this.topic = topic;
        this.lanes = topic.ring.lanes();
        this.lastOwnLane = topic.options.maxPublishers();
    }

    /** Returns the client that a lane belongs to, or 0. It is whatever the file says. */
    public long ownerOf(int lane) {
        return lane <= lastOwnLane ? lane : topic.buffer.getLongVolatile(ownerOffset(lane));
    }

    /** Takes a spare lane, or returns {@link #NONE} if the topic's publishers have them all. Wait-free. */
    public int takeSpare(int client) {
        for (int lane = lastOwnLane + 1; lane <= lanes.count(); lane++) {
            if (ownerOf(lane) == 0) {
                lanes.enable(lane);
                if (topic.buffer.compareAndSetLong(ownerOffset(lane), 0, client)) {
                    return lane;
                }
            }
        }
        return NONE;
    }

    /** Ends the claims and seals the runs of a publisher that will never store again. Safe to repeat, and at once. */
    void cleanUp(int client) {
        cleanUpLane(client);
        for (int lane = lanes.next(lastOwnLane); lane != NONE; lane = lanes.next(lane)) {
            if (ownerOf(lane) == client) {
                cleanUpLane(lane);
            }
        }
    }

    private void cleanUpLane(int lane) {
        topic.ring.cleanUpLane(lane);
        topic.arena.sealRunsOf(lane);
    }

    /** Frees a publisher's spare lanes, which are clean. The caller holds that client's own lock. */
    public void freeSpares(int client) {
        for (int lane = lanes.next(lastOwnLane); lane != NONE; lane = lanes.next(lane)) {
            if (ownerOf(lane) == client) {
                topic.buffer.putLongRelease(ownerOffset(lane), 0);
            }
        }
    }

    /** Frees the spare lanes of dead publishers that have been cleaned up after. */
    void freeAbandonedSpares() {
        for (int lane = lanes.next(lastOwnLane); lane != NONE; lane = lanes.next(lane)) {
            long owner = ownerOf(lane);
            if (owner >= 1 && owner <= lastOwnLane && topic.clients.role((int) owner) == ClientTable.FREE) {
                freeSparesIfGone((int) owner);
            }
        }
    }

    private void freeSparesIfGone(int client) {
        Liveness.Hold hold = topic.liveness.tryHold(client);
        if (hold != null) {
            try {
                if (topic.clients.role(client) == ClientTable.FREE) {
                    freeSpares(client);
                }
            } finally {
                hold.release();
            }
        }
    }

    private int ownerOffset(int lane) {
        return lanes.offset(lane) + TopicLayout.LANE_OWNER;
    }
}
