package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.subscribe.LosslessReader;
import dev.slipring.client.internal.subscribe.SubscriptionSpec;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;

/**
 * A broker's lossless subscription to a topic with last values. One at a time writes the table. The others stand by
 * with their gates at the table's position, so the ring still has all that a successor needs.
 *
 * <p>A {@link LastValueHelper} that is paused while it writes must not hold publishers back through those gates. So
 * after a while they move on when room is short, and the successor records the loss.
 */
public final class LastValueWriter extends LosslessReader {
    private static final int MESSAGES_PER_STEP = 4096;

    private final LastValueTable table;
    private final MessageHandler apply;
    private final WriterWord word;
    private boolean writing;
    private long stalledAt = -1;
    private long stalledSinceNanos;

    private LastValueWriter(SharedTopic topic, ClientTable.Seat seat, LastValueTable table) {
        super(
                topic,
                seat,
                new SubscriptionSpec(SubscriptionOptions.Kind.LOSSLESS, "", SubscriptionSpec.Start.EARLIEST));
        this.table = table;
        this.apply = table::apply;
        this.word = new WriterWord(topic, table, id);
    }

    public static LastValueWriter open(SharedTopic topic) {
        LastValueTable table = new LastValueTable(topic);
        topic.recovery.recoverAll();
        ClientTable.Seat seat = topic.clients.take(ClientTable.BROKER);
        try {
            LastValueWriter writer = new LastValueWriter(topic, seat, table);
            topic.clients.setKind(seat.client(), SubscriptionOptions.Kind.LOSSLESS);
            return writer;
        } catch (RuntimeException | Error e) {
            abandon(topic, seat);
            throw e;
        }
    }

    /** Does a bounded amount of work, and returns whether it got anywhere. */
    public boolean step() {
        long before = position;
        return poll(apply, MESSAGES_PER_STEP) > 0 || position != before;
    }

    boolean isWriting() {
        return writing;
    }

    @Override
    protected int read(MessageHandler handler, int limit) {
        if (!writing && !follow()) {
            tryTakeOver();
        }
        return writing ? super.read(handler, limit) : 0;
    }

    /** Moves the gate up to the table, and returns whether it was behind. */
    private boolean follow() {
        long applied = table.checkedPosition();
        if (applied <= position) {
            return false;
        }
        jumpTo(applied);
        super.polled();
        return true;
    }

    private void tryTakeOver() {
        if (word.tryTake()) {
            follow();
            if (position > table.position()) {
                table.loseBelow(position);
            }
            writing = true;
        } else if (!word.isWithBroker() && hasStalled() && isRoomShort()) {
            jumpTo(Math.max(position, ring.settleAll()));
            super.polled();
        }
    }

    private boolean hasStalled() {
        long applied = table.position();
        if (applied != stalledAt) {
            stalledAt = applied;
            stalledSinceNanos = System.nanoTime();
        }
        return System.nanoTime() - stalledSinceNanos >= LastValueHelper.PATIENCE.toNanos();
    }

    private boolean isRoomShort() {
        return ring.tail() - position >= ring.cells() || topic.isHeldBack();
    }

    /** The table moves before the gate, so head never passes it while this client lives. */
    @Override
    protected void polled() {
        if (position != table.position()) {
            table.advance(position);
        }
        super.polled();
    }
}
