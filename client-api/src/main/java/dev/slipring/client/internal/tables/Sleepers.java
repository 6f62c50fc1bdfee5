package dev.slipring.client.internal.tables;

import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.ring.internal.Memory;
import org.agrona.concurrent.AtomicBuffer;

/**
 * Who is asleep: a ticket for each subscriber, and one word that publishers watch.
 *
 * <p>That word is odd if anybody may be asleep, and grows each time someone lies down. A publisher rings first and
 * clears afterwards, by CAS from what it saw. So one that dies or pauses half-way hides no sleeper from the others, and
 * none clears the notice of a sleeper that it did not ring.
 */
public final class Sleepers {
    private final AtomicBuffer buffer;
    private final Memory memory;
    private final TopicLayout layout;

    Sleepers(SharedTopic topic) {
        this.buffer = topic.buffer;
        this.memory = topic.memory;
        this.layout = topic.layout;
    }

    /** Asks to be rung. The caller then looks for work once more. {@code ticket} is not 0, and new each time. */
    public void announce(int client, long ticket) {
        buffer.putLongRelease(offset(client), ticket);
        // [sleep] store, full fence, load. Either the publisher sees this, or our next look sees its commit.
        long word;
        do {
            word = word();
        } while (!buffer.compareAndSetLong(TopicLayout.SLEEPERS, word, (word + 2) | 1));
    }

    public void withdraw(int client) {
        buffer.putLongRelease(offset(client), 0);
    }

    public long word() {
        // [sleep] comes after the commit; pairs with announce.
        return memory.getLongVolatile(TopicLayout.SLEEPERS);
    }

    public static boolean anyIn(long word) {
        return (word & 1) != 0;
    }

    public long ticket(int client) {
        return buffer.getLongVolatile(offset(client));
    }

    public void markRung(int client, long ticket) {
        buffer.compareAndSetLong(offset(client), ticket, 0);
    }

    public void markAllRung(long word) {
        buffer.compareAndSetLong(TopicLayout.SLEEPERS, word, word - 1);
    }

    private int offset(int client) {
        return layout.ticketsOffset + (client - layout.firstSubscriber()) * Long.BYTES;
    }
}
