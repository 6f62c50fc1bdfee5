package dev.slipring.client.internal.tables;

import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.reclaim.internal.Reclaimer;
import java.io.IOException;
import java.nio.file.Files;

/**
 * Gives back what a client held, when it closes or once it is proven dead. Thread-safe.
 *
 * <p>A cleaner can die or pause too, so any number may work on one client at once. None of them can harm a successor,
 * since each holds a shared lock that keeps the client's number from being taken. What is not tied to that number
 * (cells, pages, subscription slots, leases) is changed only by a CAS from a word that names the dead client.
 */
public final class Recovery {
    private final SharedTopic topic;

    /** The sum of the control words of the orphans last announced from here. */
    private volatile long announcedOrphans;

    Recovery(SharedTopic topic) {
        this.topic = topic;
    }

    /** Cleans up after every dead client, and frees what can be freed. */
    public void sweep() {
        recoverAll();
        topic.lanes.freeAbandonedSpares();
        topic.leases.discardOrphansOfDeletedGroups();
        new Reclaimer(topic.arena).reclaimAll();
    }

    /** Cleans up after every dead client, subscribers first because publishers may be waiting for them. */
    public void recoverAll() {
        for (int client = topic.layout.clients(); client >= 1; client--) {
            if (topic.clients.role(client) != ClientTable.FREE) {
                recover(client);
            }
        }
    }

    /**
     * Frees the jobs of dead workers, and announces new orphans, whose maker may have died or paused before it could.
     */
    private void recoverJobs() {
        long orphans = 0;
        for (int lease = 0; lease < topic.leases.used(); lease++) {
            long control = topic.leases.control(lease);
            int owner = Control.owner(control);
            if (Control.state(control) == LeaseTable.ORPHAN) {
                orphans += control;
            } else if (Control.state(control) != LeaseTable.IDLE && owner >= 1 && owner <= topic.layout.clients()) {
                recover(owner);
            }
        }
        if (orphans != announcedOrphans) {
            announcedOrphans = orphans;
            topic.leases.announceOrphans();
        }
    }

    /** Cleans up after those who may be keeping a publisher or a worker waiting. */
    public void recoverUrgent() {
        if (topic.isHeldBack()) {
            recoverAll();
        }
        recoverJobs();
    }

    /** Cleans up after a client if it is dead. Returns false if it is alive. */
    public boolean recover(int client) {
        return topic.liveness.ifDead(client, () -> {
            if (topic.clients.role(client) != ClientTable.FREE && release(client, true)) {
                topic.buffer.getAndAddLong(TopicLayout.RECOVERIES, 1);
            }
        });
    }

    /** Gives back all that a client holds. Returns false if another cleaner finished first. */
    boolean release(int client, boolean died) {
        if (client >= topic.layout.firstSubscriber()) {
            releaseSubscriber(client);
        } else {
            releasePublisher(client, died);
        }
        return topic.clients.free(client);
    }

    private void releasePublisher(int client, boolean died) {
        if (topic.exclusion.holder() == client) {
            topic.ring.cleanUpExclusive();
        }
        topic.lanes.cleanUp(client);
        if (died) {
            // Its last position may be a hole, which readers should not wait at until the next publish.
            topic.ring.exposeStalls();
        } else {
            topic.lanes.freeSpares(client);
        }
        topic.exclusion.release(client);
    }

    private void releaseSubscriber(int client) {
        topic.clients.setSubscription(client, ClientTable.NO_SUBSCRIPTION);
        topic.subscriptions.release(client);
        topic.sleepers.withdraw(client);
        int first = topic.layout.firstHazardSlot(client);
        for (int slot = first; slot <= first + topic.options.maxRetained(); slot++) {
            topic.arena.hazards().clear(slot);
        }
        topic.leases.releaseAll(client);
        // Whether or not we made an orphan: the worker, or another cleaner, may have died before announcing one.
        if (topic.leases.used() > 0) {
            topic.leases.announceOrphans();
        }
        try {
            Files.deleteIfExists(topic.sideFiles.socket(client));
        } catch (IOException e) {
            // Nobody rings a client that has gone, and its successor replaces the file.
        }
    }
}
