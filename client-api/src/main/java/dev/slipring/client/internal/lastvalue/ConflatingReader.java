package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.client.internal.subscribe.SubscriptionSpec;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;

/** A subscription to the latest value of each tag. It has no gate and no hazard slot, so nobody ever waits for it. */
public final class ConflatingReader extends Reader {
    private final Conflation conflation;

    public ConflatingReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        this.conflation = new Conflation(topic, spec);
        catchUp();
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        if (!hasReadAll()) {
            catchUp();
        }
        return conflation.deliver(this, handler, limit);
    }

    private void catchUp() {
        conflation.catchUp(end);
        topic.clients.showPosition(id, conflation.position());
    }

    private boolean hasReadAll() {
        return conflation.position() >= end && !conflation.isOverrun();
    }

    @Override
    public boolean hasWork() {
        return conflation.hasNews() || (!hasReadAll() && conflation.isBehind());
    }

    @Override
    protected boolean isFinished() {
        return hasReadAll() && !conflation.hasNews();
    }

    @Override
    public long position() {
        long reached = Math.min(end, conflation.position());
        return conflation.hasNews() || conflation.isOverrun() ? reached - 1 : reached;
    }
}
