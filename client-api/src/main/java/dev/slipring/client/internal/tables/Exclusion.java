package dev.slipring.client.internal.tables;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.TopicLayout;
import org.agrona.concurrent.AtomicBuffer;

/**
 * Keeps an exclusive publisher and all other publishers apart, by one word: 0, {@code 2n} while client {@code n} asks
 * for the topic, or {@code 2n + 1} once it has it. Anyone may overrule a request, so one that pauses while asking keeps
 * nobody out.
 */
public final class Exclusion {
    private static final long GRANTED = 1;

    private final SharedTopic topic;
    private final AtomicBuffer buffer;

    Exclusion(SharedTopic topic) {
        this.topic = topic;
        this.buffer = topic.buffer;
    }

    /** Admits a shared publisher, whose role is stored already. */
    public void admit() {
        // [exclusion] either acquire sees our role, or we see its request.
        long word;
        do {
            word = ungranted();
        } while (word != 0 && !buffer.compareAndSetLong(TopicLayout.EXCLUSIVE, word, 0));
    }

    /** Gives the topic to one publisher. Obstruction-free. */
    public void acquire(int client) {
        long request = 2L * client;
        while (true) {
            // [exclusion] store, full fence, load; pairs with ClientTable.take and admit.
            if (buffer.compareAndSetLong(TopicLayout.EXCLUSIVE, ungranted(), request)) {
                refuseIfShared();
                if (buffer.compareAndSetLong(TopicLayout.EXCLUSIVE, request, request | GRANTED)) {
                    return;
                }
            }
            Thread.yield();
        }
    }

    /** Withdraws a client's request or grant, if it has one. */
    void release(int client) {
        long word = word();
        if (holder(word) == client) {
            buffer.compareAndSetLong(TopicLayout.EXCLUSIVE, word, 0);
        }
    }

    public boolean isWanted() {
        return word() != 0;
    }

    /** Returns the client that has the topic or asks for it, or 0. */
    public long holder() {
        return holder(word());
    }

    private static long holder(long word) {
        return word >>> 1;
    }

    /** Returns the word once it shows no grant, cleaning up after a dead holder. */
    private long ungranted() {
        long word = word();
        if ((word & GRANTED) == 0) {
            return word;
        }
        if (holder(word) < 1 || holder(word) >= topic.layout.firstSubscriber()) {
            throw topic.damaged("its exclusive publisher is client " + holder(word));
        }
        int holder = (int) holder(word);
        topic.recovery.recover(holder);
        word = word();
        if ((word & GRANTED) != 0) {
            throw topic.failure(
                    Reason.IN_USE,
                    "is held by an exclusive publisher in " + topic.clients.describe(holder) + ". Close that first.");
        }
        return word;
    }

    private void refuseIfShared() {
        for (int other = 1; other < topic.layout.firstSubscriber(); other++) {
            if (topic.clients.role(other) == ClientTable.PUBLISHER && !topic.recovery.recover(other)) {
                throw topic.failure(
                        Reason.IN_USE,
                        "cannot have an exclusive publisher while " + topic.clients.describe(other)
                                + " has a publisher open. Close that, or share the topic.");
            }
        }
    }

    private long word() {
        return buffer.getLongVolatile(TopicLayout.EXCLUSIVE);
    }
}
