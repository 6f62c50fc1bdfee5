package dev.slipring.client.internal.admin;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.subscribe.FailingJobs;
import dev.slipring.client.internal.subscribe.Worker;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.FailingJob;
import dev.slipring.client.internal.support.Names;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.client.internal.tables.SubscriptionTable.Row;
import java.time.Duration;
import java.util.function.Consumer;

/** A group's failing jobs, as an operator lists and discards them. */
public final class GroupJobs {
    private final AttachedTopic topic;
    private final SharedTopic shared;
    private final String name;

    public GroupJobs(Topic topic, String name) {
        this.topic = (AttachedTopic) topic;
        this.shared = this.topic.shared();
        this.name = Names.check("group", name);
    }

    /** Hands over a copy of each failing job, in the order of their positions. */
    public void forEach(Consumer<FailingJob> action) {
        topic.call(() -> {
            long group = findGroup();
            // The job of a dead worker is failing, whether or not anybody has noticed yet.
            shared.recovery.recoverAll();
            new FailingJobs(shared, group).forEach(action);
            return group;
        });
    }

    /** Gives up one failing message, and leaves the rest of its batch. It waits for a retry that is under way. */
    public void discard(long position, int batchIndex, Duration timeout) throws InterruptedException {
        String job = "job " + position + (batchIndex > 0 ? ":" + batchIndex : "") + " in group '" + name + "'";
        Backoff backoff = new Backoff();
        backoff.start(timeout);
        try (Worker worker = join()) {
            while (true) {
                Worker.Discard outcome = worker.discard(position, batchIndex);
                if (outcome == Worker.Discard.DONE) {
                    return;
                }
                if (outcome == Worker.Discard.NO_SUCH_JOB) {
                    throw shared.failure(
                            Reason.NOT_FOUND,
                            "has no failing " + job + ". See 'slipring subscription jobs " + shared.name + " " + name
                                    + "'.");
                }
                if (!backoff.pause()) {
                    throw shared.failure(
                            Reason.TIMED_OUT,
                            "has its " + job + " with a worker still. Wait longer, or stop that worker.");
                }
            }
        }
    }

    /** Joins as a worker, so that a death in the middle of a discard is cleaned up like any other. */
    private Worker join() {
        topic.call(this::findGroup);
        try {
            // No new group can start there, so one that was deleted just now is not made again.
            return (Worker) topic.subscribe(SubscriptionOptions.group(name).from(Long.MAX_VALUE));
        } catch (SlipringException e) {
            throw e.reason() == Reason.POSITION_NOT_KEPT ? noSuchGroup("") : e;
        }
    }

    private long findGroup() {
        Row row = shared.subscriptions.find(name);
        if (row == null || row.state() != SubscriptionTable.GROUP) {
            throw noSuchGroup(row == null ? "" : ": that is a durable subscription, which has no jobs");
        }
        return shared.subscriptions.groupId(row.slot());
    }

    private SlipringException noSuchGroup(String why) {
        return shared.failure(
                Reason.NOT_FOUND,
                "has no group named '" + name + "'" + why + ". See 'slipring subscription list " + shared.name + "'.");
    }
}
