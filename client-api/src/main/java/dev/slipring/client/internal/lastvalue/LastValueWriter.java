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
 * <p>The table's writer word is {@code serial << 12 | client}. It changes hands only when that client has given up its
 * slot or is proven dead. Neither can happen while it might still store.
 */
public final class LastValueWriter extends LosslessReader {
    private static final int CLIENT_BITS = 12;
    private static final int MESSAGES_PER_STEP = 4096;

    private final LastValueTable table;
    private final MessageHandler apply;
    private boolean writing;

    private LastValueWriter(SharedTopic topic, ClientTable.Seat seat, LastValueTable table) {
        super(
                topic,
                seat,
                new SubscriptionSpec(SubscriptionOptions.Kind.LOSSLESS, "", SubscriptionSpec.Start.EARLIEST));
        this.table = table;
        this.apply = table::apply;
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
        position = applied;
        super.polled();
        return true;
    }

    private void tryTakeOver() {
        long writer = table.writer();
        if (isGone(writer) && table.succeed(writer, topic.clients.serial(id) << CLIENT_BITS | id)) {
            follow();
            if (position > table.position()) {
                table.loseBelow(position);
            }
            writing = true;
        }
    }

    private boolean isGone(long writer) {
        if (writer == 0) {
            return true;
        }
        int client = (int) writer & ((1 << CLIENT_BITS) - 1);
        if (client < topic.layout.firstSubscriber() || client > topic.layout.clients()) {
            throw table.damaged("is written by client " + client);
        }
        // A serial is stored before its role, so a slot that has been taken again shows the new one.
        return client == id
                || topic.clients.role(client) != ClientTable.BROKER
                || topic.clients.serial(client) != writer >>> CLIENT_BITS
                || topic.recovery.recover(client);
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
