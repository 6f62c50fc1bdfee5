package dev.slipring.client.internal.subscribe;

import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.support.FailingJob;
import dev.slipring.client.internal.support.FailingJob.State;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.SharedTopic;
import java.lang.invoke.VarHandle;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Copies a group's failing jobs, and stores nothing. A lease's hazard slot protects its record for as long as its
 * control word stays the same, so a copy made between two equal readings of that word is whole.
 */
public final class FailingJobs {
    /** A job that is retried without a pause can change hands during every copy. It is then left out. */
    private static final int MAX_TRIES = 1000;

    private final LeaseTable leases;
    private final long group;
    private final Delivery message;

    public FailingJobs(SharedTopic topic, long group) {
        this.leases = topic.leases;
        this.group = group;
        // No poll ever begins on it, so it retains nothing under that client's number.
        this.message = new Delivery(topic, new Retention(topic, topic.layout.firstSubscriber()));
    }

    /** Hands over the jobs in the order of their positions, one at a time, since together they may fill the arena. */
    public void forEach(Consumer<FailingJob> action) {
        Map<Long, Integer> byPosition = new TreeMap<>();
        for (int lease = 0; lease < leases.used(); lease++) {
            if (Control.state(leases.control(lease)) >= LeaseTable.HELD && leases.group(lease) == group) {
                byPosition.put(leases.position(lease), lease);
            }
        }
        byPosition.forEach((position, lease) -> {
            FailingJob job = read(lease);
            if (job != null && job.position() == position) {
                action.accept(job);
            }
        });
    }

    private @Nullable FailingJob read(int lease) {
        for (int tries = 0; tries < MAX_TRIES; tries++) {
            long control = leases.control(lease);
            long progress = leases.progress(lease);
            try {
                FailingJob job = mayBeFailing(lease, control) ? copy(lease, control) : null;
                if (isUnchanged(lease, control, progress)) {
                    return job;
                }
            } catch (SlipringException damage) {
                if (isUnchanged(lease, control, progress)) {
                    throw damage;
                }
            }
        }
        return null;
    }

    private boolean mayBeFailing(int lease, long control) {
        return leases.group(lease) == group && leases.isFailing(lease, control);
    }

    private boolean isUnchanged(int lease, long control, long progress) {
        // [lease] the copy's loads come before these; pairs with LeaseTable.finish.
        VarHandle.acquireFence();
        return leases.control(lease) == control && leases.progress(lease) == progress;
    }

    private FailingJob copy(int lease, long control) {
        message.load(leases.position(lease), leases.cell(lease));
        message.advanceTo(leases.index(lease));
        byte[] payload = new byte[message.length()];
        message.getBytes(0, payload);
        boolean running = Control.state(control) == LeaseTable.HELD;
        State waiting = leases.retries.endedInDeath(lease) ? State.WORKER_DIED : State.THREW;
        return new FailingJob(
                message.position(),
                message.batchIndex(),
                message.batchSize(),
                message.tag(),
                new UnsafeBuffer(payload),
                leases.deliveries(lease),
                running ? State.RUNNING : waiting,
                running ? 0 : leases.retries.millisUntilDue(lease, SubscriptionSpec.LONGEST_BACKOFF.toMillis()));
    }
}
