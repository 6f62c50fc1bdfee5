package dev.slipring.client.internal.steps;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import java.util.ArrayList;
import java.util.List;

/** A handler that checks each message against the ledger, and lists those that it finished. */
public final class StepInbox implements MessageHandler {
    public final List<Integer> tags = new ArrayList<>();

    private final StepLedger ledger;

    public StepInbox(StepLedger ledger) {
        this.ledger = ledger;
    }

    @Override
    public void onMessage(Message message) {
        ledger.verify(message);
        tags.add(message.tag());
    }

    /** Polls until there is nothing left. */
    public void readAll(Subscription subscription) {
        long before;
        do {
            before = subscription.position();
        } while (subscription.poll(this, Integer.MAX_VALUE) > 0 || subscription.position() != before);
    }

    public void assertHasAllInOrderFrom(long position) {
        assertThat(tags).as("messages from position %d", position).isEqualTo(ledger.tagsFrom(position));
    }
}
