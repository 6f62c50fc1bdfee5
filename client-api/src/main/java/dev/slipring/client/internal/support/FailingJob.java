package dev.slipring.client.internal.support;

import org.agrona.DirectBuffer;

/**
 * A copy of a message whose delivery to a group has failed, and which is not finished.
 *
 * @param deliveries how often it has been delivered, a retry under way included
 * @param millisUntilDue what is left of its back-off
 */
public record FailingJob(
        long position,
        int batchIndex,
        int batchSize,
        int tag,
        DirectBuffer payload,
        int deliveries,
        State state,
        long millisUntilDue) {
    /** Where the job is. */
    public enum State {
        /** It waits, after its handler threw. */
        THREW,
        /** It waits, after its worker died. */
        WORKER_DIED,
        /** A worker is retrying it. */
        RUNNING
    }

    /** Returns what an operator calls it: the position, and for a message of a batch its index too. */
    public String id() {
        return batchSize > 1 ? position + ":" + batchIndex : Long.toString(position);
    }
}
