package dev.slipring.client.internal.tables;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.os.Liveness;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A slot for each open publisher and subscription.
 *
 * <pre>
 *  0 role   8 serial   16 pid   24 kind   32 subscription slot + 1   40 a lossy reader's position
 * 56 to 80 are defined where they are used, and the rest of the 256 bytes is reserved
 * </pre>
 *
 * The role is stored before the client takes anything else and cleared after it has given all back, so a slot that is
 * free has nothing to clean up. Only the holder of the slot's lock, or a cleaner while there can be none, writes to it.
 */
public final class ClientTable {
    public static final int FREE = 0;
    public static final int PUBLISHER = 1;
    public static final int EXCLUSIVE_PUBLISHER = 2;
    public static final int SUBSCRIBER = 3;
    public static final int BROKER = 4;

    public static final int NO_SUBSCRIPTION = -1;

    /** By their number in the file, less one. */
    private static final Kind[] KINDS = {Kind.LOSSLESS, Kind.DURABLE, Kind.LOSSY, Kind.GROUP};

    private static final int SERIAL = 8;
    private static final int PID = 16;
    private static final int KIND = 24;
    private static final int SUBSCRIPTION = 32;
    private static final int POSITION = 40;
    private static final int ROUNDS = 20;
    private static final long ROUND_PAUSE_NANOS = 1_000_000;

    /** A client's number, and its proof of life. */
    public record Seat(int client, Liveness.Hold hold) {}

    private final SharedTopic topic;
    private final AtomicBuffer buffer;
    private final TopicLayout layout;

    ClientTable(SharedTopic topic) {
        this.topic = topic;
        this.buffer = topic.buffer;
        this.layout = topic.layout;
    }

    /** Takes a free slot for a role. */
    public Seat take(int role) {
        long pid = ProcessHandle.current().pid();
        boolean subscriber = role == SUBSCRIBER || role == BROKER;
        int first = subscriber ? layout.firstSubscriber() : 1;
        int last = subscriber ? layout.clients() : layout.firstSubscriber() - 1;
        for (int round = 0; round < ROUNDS; round++) {
            boolean anyFree = false;
            for (int client = first; client <= last; client++) {
                if (role(client) == FREE) {
                    anyFree = true;
                    Seat seat = tryTake(client, role, pid);
                    if (seat != null) {
                        return seat;
                    }
                }
            }
            if (!anyFree) {
                break;
            }
            // A cleaner, or a client that is leaving, still has the lock of a free slot.
            LockSupport.parkNanos(ROUND_PAUSE_NANOS);
        }
        String what = subscriber ? "subscriptions" : "publishers";
        throw topic.failure(
                Reason.LIMIT_REACHED,
                "has reached its limit of " + (last - first + 1) + " open " + what
                        + ". Close one, or create the topic with a larger --max-" + what + ".");
    }

    private @Nullable Seat tryTake(int client, int role, long pid) {
        Liveness.Hold hold = topic.liveness.tryHold(client);
        if (hold == null) {
            return null;
        }
        if (role(client) != FREE) {
            hold.release();
            return null;
        }
        buffer.putLong(offset(client) + SERIAL, buffer.getAndAddLong(TopicLayout.ATTACHES, 1) + 1);
        buffer.putLong(offset(client) + PID, pid);
        // [exclusion] store, full fence, load; pairs with Exclusion.acquire.
        buffer.putLongVolatile(offset(client), role);
        return new Seat(client, hold);
    }

    /** Frees a slot whose client holds nothing else. Returns false if another cleaner got there first. */
    boolean free(int client) {
        buffer.putLongRelease(offset(client) + KIND, 0);

        return buffer.getAndSetLong(offset(client), FREE) != FREE;
    }

    public long role(int client) {
        return buffer.getLongVolatile(offset(client));
    }

    public long serial(int client) {
        return buffer.getLongVolatile(offset(client) + SERIAL);
    }

    public long pid(int client) {
        return buffer.getLongVolatile(offset(client) + PID);
    }

    /** Shows a subscriber as subscribed. From here on it gets all that its kind promises. */
    public void setKind(int client, Kind kind) {
        buffer.putLongVolatile(offset(client) + KIND, List.of(KINDS).indexOf(kind) + 1L);
    }

    /** Returns a subscriber's kind, or null while it is still joining. */
    @Nullable
    public Kind kind(int client) {
        long kind = buffer.getLongVolatile(offset(client) + KIND);
        return kind >= 1 && kind <= KINDS.length ? KINDS[(int) kind - 1] : null;
    }

    public void setSubscription(int client, int slot) {
        buffer.putLongVolatile(offset(client) + SUBSCRIPTION, slot + 1L);
    }

    public boolean isMember(int client, int slot) {
        return buffer.getLongVolatile(offset(client) + SUBSCRIPTION) == slot + 1L;
    }

    public void showPosition(int client, long position) {
        buffer.putLongRelease(offset(client) + POSITION, position);
    }

    public long shownPosition(int client) {
        return buffer.getLongVolatile(offset(client) + POSITION);
    }

    /** Names a client for an error message. */
    public String describe(int client) {
        return "process " + pid(client);
    }

    private int offset(int client) {
        return layout.clientsOffset + (client - 1) * TopicLayout.CLIENT_BYTES;
    }
}
