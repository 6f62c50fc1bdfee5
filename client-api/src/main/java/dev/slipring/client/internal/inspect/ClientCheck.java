package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;

/** The {@link Checker}'s rules for client slots, sleep tickets and the exclusive publisher's hold. */
final class ClientCheck {
    private final SharedTopic topic;
    private final ClientTable clients;
    private final Findings findings;

    ClientCheck(SharedTopic topic, Findings findings) {
        this.topic = topic;
        this.clients = topic.clients;
        this.findings = findings;
    }

    void run() {
        for (int next = 1; next <= topic.layout.clients(); next++) {
            int client = next;
            findings.run(() -> checkSlot(client));
        }
        findings.run(this::checkExclusion);
    }

    private void checkSlot(int client) {
        long role = clients.role(client);
        boolean fits = findings.isPublisher(client)
                ? role == ClientTable.PUBLISHER || role == ClientTable.EXCLUSIVE_PUBLISHER
                : role == ClientTable.SUBSCRIBER || role == ClientTable.BROKER;
        if (role != ClientTable.FREE && !fits) {
            findings.problem("client " + client + " has the impossible role " + role);
        }
        if (isInUse(client) && findings.isLeakedBy(client, () -> isInUse(client))) {
            findings.leakedSlot("the slot of dead client " + client + " is not clear");
        }
    }

    private boolean isInUse(int client) {
        return clients.role(client) != ClientTable.FREE
                || clients.kind(client) != null
                || !clients.isMember(client, ClientTable.NO_SUBSCRIPTION)
                || (findings.isSubscriber(client) && topic.sleepers.ticket(client) != 0);
    }

    private void checkExclusion() {
        long word = topic.buffer.getLongVolatile(TopicLayout.EXCLUSIVE);
        if (word == 0) {
            return;
        }
        if (!findings.isPublisher(word >>> 1)) {
            findings.leakedSlot("the topic is held exclusively by client " + (word >>> 1) + ", which is no publisher");
            return;
        }
        int holder = (int) (word >>> 1);
        if (findings.isLeakedBy(holder, () -> topic.exclusion.holder() == holder)) {
            findings.leakedSlot("the topic is held exclusively by dead client " + holder);
            return;
        }
        // One client that has the hold both before and after has its role in between.
        long serial = clients.serial(holder);
        if (topic.exclusion.holder() == holder
                && clients.role(holder) != ClientTable.EXCLUSIVE_PUBLISHER
                && topic.exclusion.holder() == holder
                && clients.serial(holder) == serial) {
            findings.problem("the topic is held exclusively by client " + holder + ", which has another role");
        }
    }
}
