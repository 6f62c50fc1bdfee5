package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;

/**
 * The right to write the last-value table: {@code serial << 12 | client}, or 0 for nobody. It changes hands only when
 * that client has cleared it, has given up its slot or is proven dead. None can happen while it might still store.
 */
final class WriterWord {
    private static final int CLIENT_BITS = 12;

    private final SharedTopic topic;
    private final LastValueTable table;
    private final int id;

    WriterWord(SharedTopic topic, LastValueTable table, int id) {
        this.topic = topic;
        this.table = table;
        this.id = id;
    }

    /** Takes the right if nobody has it. */
    boolean tryTake() {
        long writer = table.writer();
        boolean gone = !isSeated(writer) || topic.recovery.recover(client(writer));
        return gone && table.succeed(writer, topic.clients.serial(id) << CLIENT_BITS | id);
    }

    /** Returns whether nobody has the right. Unlike {@link #tryTake}, it does not ask whether its holder has died. */
    boolean isFree() {
        return !isSeated(table.writer());
    }

    /** Returns whether a {@link LastValueWriter} has the right, which unlike a {@link LastValueHelper} has a gate. */
    boolean isWithBroker() {
        long writer = table.writer();
        return isSeated(writer) && topic.clients.kind(client(writer)) != null;
    }

    /** Returns whether the word names another client that still has its slot. */
    private boolean isSeated(long writer) {
        if (writer == 0) {
            return false;
        }
        int client = client(writer);
        if (client < topic.layout.firstSubscriber() || client > topic.layout.clients()) {
            throw table.damaged("is written by client " + client);
        }
        // A serial is stored before its role, so a slot that has been taken again shows the new one.
        return client != id
                && topic.clients.role(client) == ClientTable.BROKER
                && topic.clients.serial(client) == writer >>> CLIENT_BITS;
    }

    private static int client(long writer) {
        return (int) writer & ((1 << CLIENT_BITS) - 1);
    }
}
