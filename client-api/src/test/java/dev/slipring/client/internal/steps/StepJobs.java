package dev.slipring.client.internal.steps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** The handler that all workers of a group share, which accounts for every delivery. */
public final class StepJobs implements MessageHandler {
    private final StepLedger ledger;
    private final Map<Integer, Integer> deliveryCounts = new HashMap<>();
    private final Set<Integer> finished = new TreeSet<>();

    public StepJobs(StepLedger ledger) {
        this.ledger = ledger;
    }

    @Override
    public void onMessage(Message message) {
        begin(message);
        ledger.verify(message);
        finished.add(message.tag());
    }

    /** Notes a delivery, whose count must be above that of the one before. */
    public void begin(Message message) {
        Integer earlier = deliveryCounts.put(message.tag(), message.deliveryCount());
        if (message.deliveryCount() <= (earlier == null ? 0 : earlier)) {
            fail("message %d came with the count %d after %s", message.tag(), message.deliveryCount(), earlier);
        }
    }

    public void workOff(Subscription worker) {
        int handled;
        do {
            handled = worker.poll(this, Integer.MAX_VALUE);
        } while (handled > 0);
    }

    /** Checks that every job is done, and that each mishap, a death or an exception, cost one more delivery at most. */
    public void assertAllDone(int mishaps) {
        assertThat(finished).as("finished jobs").isEqualTo(new TreeSet<>(ledger.tagsFrom(0)));
        assertThat(deliveryCounts.values().stream().mapToInt(count -> count - 1).sum())
                .as("repeated deliveries")
                .isLessThanOrEqualTo(mishaps);
    }
}
