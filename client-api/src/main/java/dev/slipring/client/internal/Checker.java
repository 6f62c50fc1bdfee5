package dev.slipring.client.internal;

import dev.slipring.client.SlipringException;
import java.util.List;
import org.agrona.BufferUtil;

/**
 * Runs recovery on a topic, verifies the file's invariants, and finds what is still held for no live owner.
 *
 * <p>It needs no quiet moment and holds nobody up. Each rule reads its words in an order that makes it true under any
 * traffic, or looks afterwards whether head or a control word has moved, and then says nothing. Its work is bounded by
 * the size of the file, whatever that contains. Payloads carry no checksum, so damage inside one is not found.
 */
public final class Checker {
    /**
     * What a check found.
     *
     * @param problems a line for each broken rule and each leak; past the first hundred, one line counts the rest
     * @param leakedSlots client slots, subscription slots, leases, hazard slots and holds on the topic
     * @param leakedPages pages of the arena that are owned or pinned
     * @param leakedCells cells of the ring that are claimed or revoked
     */
    public record Report(List<String> problems, int leakedSlots, int leakedPages, int leakedCells) {
        public boolean isSound() {
            return problems.isEmpty();
        }
    }

    private Checker() {}

    /**
     * Checks a topic's file, which must be writable. A damaged header is a problem like any other.
     *
     * @throws SlipringException if the topic is missing, or cannot be opened for a reason other than damage
     */
    public static Report check(TopicDirectory directory, String name) {
        TopicFile file;
        try {
            file = TopicFile.open(directory, name, true);
        } catch (SlipringException e) {
            return new Report(List.of(Findings.damageIn(e)), 0, 0, 0);
        }
        LockFile lock = file.openLock();
        try {
            return check(new SharedTopic(file, lock));
        } finally {
            // No view of this mapping has left the method, so it need not wait for the collector.
            BufferUtil.free(file.buffer());
            lock.release();
        }
    }

    public static Report check(SharedTopic topic) {
        Findings findings = new Findings(topic);
        findings.run(topic.recovery::sweep);
        new RingCheck(topic, findings).run();
        new ArenaCheck(topic, findings).run();
        new ClientCheck(topic, findings).run();
        new SubscriptionCheck(topic, findings).run();
        findings.run(() -> LastValueCheck.run(topic));
        return findings.report();
    }
}
