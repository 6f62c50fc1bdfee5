package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.internal.subscribe.LosslessReader;
import dev.slipring.client.internal.subscribe.SubscriptionSpec;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import org.jspecify.annotations.Nullable;

/**
 * A lossless subscription that begins with the latest value of each tag.
 *
 * <p>It joins, copies the table, and then applies the ring from the table's position to the tail. Every row that it
 * copied is below that tail, so the copy is the topic's exact state there, and that is where the live stream starts.
 */
public final class SnapshotReader extends LosslessReader {
    private final long cut;
    private @Nullable Conflation snapshot;

    public SnapshotReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        // A gate at the earliest position would stop publishers at once, for as long as the copy takes.
        // It stays one short of the table, which may be at the cut already, since a gate cannot go back.
        jumpTo(Math.max(position, new LastValueTable(topic).checkedPosition() - 1));
        polled();
        Conflation state = new Conflation(topic, spec);
        do {
            // Head may still be on its way to our gate, but cannot pass it.
            if (ring.head() > position) {
                throw topic.damaged("head has passed a lossless subscription at position " + position);
            }
            state.catchUp(Long.MAX_VALUE);
        } while (state.isOverrun());
        cut = state.position();
        snapshot = state.hasNews() ? state : null;
        // One short while the snapshot is undelivered, so that a drain waits for it if a message is kept there.
        jumpTo(snapshot == null ? cut : Math.max(position, cut - 1));
        polled();
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        int count = 0;
        if (snapshot != null) {
            count = snapshot.deliver(this, handler, limit);
            if (snapshot.hasNews()) {
                return count;
            }
            snapshot = null;
            jumpTo(cut);
        }
        return count + super.read(handler, limit - count);
    }

    /** The cursor goes to the cut by itself once the snapshot is delivered, and until then may not. */
    @Override
    public void acknowledge(long below) {
        super.acknowledge(below == cut ? cut - 1 : below);
    }

    @Override
    public boolean hasWork() {
        return snapshot != null || super.hasWork();
    }

    @Override
    protected boolean isFinished() {
        return snapshot == null && super.isFinished();
    }

    @Override
    public long position() {
        return snapshot == null ? position : Math.min(end, cut) - 1;
    }
}
