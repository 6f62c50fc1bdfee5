package dev.slipring.client.internal.rebuild;

import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Role;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.tables.ClientTable;
import java.util.ArrayList;
import java.util.List;

/**
 * A client's slot, whose first fields are the same in both formats.
 *
 * @param subscription its subscription slot, or -1
 * @param lossyPosition where it is if it is a lossy subscriber, or -1
 */
record StoredClient(int slot, long serial, Role role, long pid, boolean alive, long subscription, long lossyPosition)
        implements TopicStats.Client {
    private static final int SERIAL = 8;
    private static final int PID = 16;
    private static final int KIND = 24;
    private static final int SUBSCRIPTION = 32;
    private static final int POSITION = 40;
    private static final int LOSSY = 3;

    /** Returns the clients, including dead ones. It is safe under traffic. */
    static List<StoredClient> allOf(StoredTopic topic, Liveness liveness) {
        List<StoredClient> clients = new ArrayList<>();
        for (int slot = 1; slot <= topic.clients(); slot++) {
            int offset = topic.clientOffset(slot);
            long role = topic.word(offset);
            if (role != ClientTable.FREE) {
                StoredClient client = new StoredClient(
                        slot,
                        topic.word(offset + SERIAL),
                        roleOf(role),
                        topic.word(offset + PID),
                        liveness.isAlive(slot),
                        topic.word(offset + SUBSCRIPTION) - 1,
                        topic.word(offset + KIND) == LOSSY ? topic.word(offset + POSITION) : -1);
                // One that closed meanwhile has no lock either, and must not be shown as dead.
                if (topic.word(offset) == role && topic.word(offset + SERIAL) == client.serial) {
                    clients.add(client);
                }
            }
        }
        return clients;
    }

    private static Role roleOf(long role) {
        return switch ((int) role) {
            case ClientTable.PUBLISHER -> Role.PUBLISHER;
            case ClientTable.EXCLUSIVE_PUBLISHER -> Role.EXCLUSIVE_PUBLISHER;
            case ClientTable.BROKER -> Role.BROKER;
            default -> Role.SUBSCRIBER;
        };
    }
}
