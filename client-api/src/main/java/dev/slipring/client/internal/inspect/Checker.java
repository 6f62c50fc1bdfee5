package dev.slipring.client.internal.inspect;

import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.file.Replacers;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.support.CheckReport;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import java.util.List;

/**
 * Runs recovery on a topic, verifies the file's invariants, and finds what is still held for no live owner.
 *
 * <p>It needs no quiet moment and holds nobody up. Each rule reads its words in an order that makes it true under any
 * traffic, or looks afterwards whether head or a control word has moved, and then says nothing. Its work is bounded by
 * the size of the file, whatever that contains. Payloads carry no checksum, so damage inside one is not found.
 */
public final class Checker {
    private Checker() {}

    /**
     * Checks a topic's file, which must be writable. A damaged header is a problem like any other.
     *
     * @throws SlipringException if the topic is missing, or cannot be opened for a reason other than damage
     */
    public static CheckReport check(TopicDirectory directory, String name) {
        TopicFile file;
        try {
            file = Replacers.outwait(() -> TopicFile.open(directory, name, true));
        } catch (SlipringException e) {
            return new CheckReport(List.of(Findings.damageIn(e)), 0, 0, 0);
        }
        try (file) {
            TopicLock lock = file.openLock();
            try {
                return check(new SharedTopic(file, lock, SocketSignals.UNATTENDED));
            } finally {
                lock.release();
            }
        }
    }

    public static CheckReport check(SharedTopic topic) {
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
