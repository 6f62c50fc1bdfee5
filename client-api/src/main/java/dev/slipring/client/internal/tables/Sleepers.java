package dev.slipring.client.internal.tables;

import dev.slipring.client.internal.file.TopicLayout;
import org.agrona.concurrent.AtomicBuffer;

/**
 * Who is asleep, and where to wake them: a ticket and an address for each subscriber, and one word that publishers
 * watch.
 *
 * <p>That word is odd if anybody may be asleep, and grows each time someone goes to sleep. A publisher wakes first and
 * clears afterwards, by CAS from what it saw. So one that dies or pauses half-way hides no sleeper from the others, and
 * none clears the notice of a sleeper that it did not wake.
 *
 * <pre>
 * client slot:  64 address, or 0 while its socket file changes   72 an address that a publisher failed to reach
 *               80 the client's serial, if it steps aside for a resize
 * </pre>
 *
 * None is cleared when the client leaves: a successor stores its own address before its first ticket.
 */
public final class Sleepers {
    private static final int ADDRESS = 64;
    private static final int UNREACHED = 72;
    private static final int STEPS_ASIDE = 80;

    private final ClientTable clients;
    private final AtomicBuffer buffer;
    private final TopicLayout layout;

    Sleepers(SharedTopic topic) {
        this.clients = topic.clients;
        this.buffer = topic.buffer;
        this.layout = topic.layout;
    }

    /** Asks to be woken. The caller then looks for work once more. {@code ticket} is not 0, and new each time. */
    public void announce(int client, long ticket) {
        buffer.putLongRelease(ticketOffset(client), ticket);
        // [sleep] store, full fence, load. Either the publisher sees this, or our next look sees its commit.
        long word;
        do {
            word = word();
        } while (!buffer.compareAndSetLong(TopicLayout.SLEEPERS, word, (word + 2) | 1));
    }

    public void withdraw(int client) {
        buffer.putLongRelease(ticketOffset(client), 0);
    }

    public long word() {
        // [sleep] comes after the commit; pairs with announce.
        return buffer.getLongVolatile(TopicLayout.SLEEPERS);
    }

    public static boolean anyIn(long word) {
        return (word & 1) != 0;
    }

    public long ticket(int client) {
        return buffer.getLongVolatile(ticketOffset(client));
    }

    public void markWoken(int client, long ticket) {
        buffer.compareAndSetLong(ticketOffset(client), ticket, 0);
    }

    public void markAllWoken(long word) {
        buffer.compareAndSetLong(TopicLayout.SLEEPERS, word, word - 1);
    }

    public long address(int client) {
        return buffer.getLongVolatile(slotOffset(client) + ADDRESS);
    }

    public void setAddress(int client, long address) {
        buffer.putLongVolatile(slotOffset(client) + ADDRESS, address);
    }

    /** A late publisher may store this to a successor's slot, where it matches no address and means nothing. */
    public void reportUnreached(int client, long address) {
        buffer.putLongRelease(slotOffset(client) + UNREACHED, address);
    }

    /** Returns whether a publisher has failed to reach this address since the last call. */
    public boolean takeUnreached(int client, long address) {
        int offset = slotOffset(client) + UNREACHED;
        return buffer.getLongVolatile(offset) == address && buffer.compareAndSetLong(offset, address, 0);
    }

    public void offerToStepAside(int client) {
        buffer.putLongRelease(slotOffset(client) + STEPS_ASIDE, clients.serial(client));
    }

    /** Returns whether the slot's present or last client offered to detach for a resize. */
    public boolean stepsAside(int client) {
        long serial = buffer.getLongVolatile(slotOffset(client) + STEPS_ASIDE);
        return serial != 0 && serial == clients.serial(client);
    }

    private int ticketOffset(int client) {
        return layout.ticketsOffset + (client - layout.firstSubscriber()) * Long.BYTES;
    }

    private int slotOffset(int client) {
        return layout.clientsOffset + (client - 1) * TopicLayout.CLIENT_BYTES;
    }
}
