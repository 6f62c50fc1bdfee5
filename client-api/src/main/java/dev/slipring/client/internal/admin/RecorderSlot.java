package dev.slipring.client.internal.admin;

import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.Readers;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.client.internal.tables.SubscriptionTable.Row;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.AtomicBuffer;

/**
 * What a recorder shows to other processes, in the slot of its durable subscription. Only the holder stores to it.
 *
 * <pre>
 * 208 the slot's incarnation plus 1   216 from   224 synced   232 bytes of the recording   240 whether its disk is full
 * </pre>
 *
 * All positions from {@code from} up to {@code synced} are on disk. The words count only while the first one matches,
 * so those of an earlier subscription in the slot mean nothing, and neither do those of a recorder that died in
 * {@link #begin}.
 */
public final class RecorderSlot {
    /** How the names of recorders' subscriptions begin. */
    public static final String PREFIX = "recorder.";

    private static final int FROM = 216;
    private static final int SYNCED = 224;
    private static final int BYTES = 232;
    private static final int DISK_FULL = 240;

    /**
     * A recorder at one moment.
     *
     * @param begun whether the recorder has stored anything; if not, {@code from} and {@code synced} are the cursor
     */
    public record State(String name, long cursor, boolean begun, long from, long synced, long bytes, boolean full) {}

    private final SubscriptionTable table;
    private final int slot;
    private final AtomicBuffer buffer;
    private final int offset;

    /** For the holder of the named subscription, and for as long as it is open. */
    public RecorderSlot(Topic topic, String name) {
        SharedTopic shared = ((AttachedTopic) topic).shared();
        Row row = shared.subscriptions.find(name);
        if (row == null) {
            throw shared.damaged("its subscription '" + name + "' has vanished while held");
        }
        this.table = shared.subscriptions;
        this.slot = row.slot();
        this.buffer = shared.buffer;
        this.offset = shared.ring.gates().offset(row.slot());
    }

    /** Subscribes for a recorder, which alone may take a subscription once it has {@linkplain #begin begun} there. */
    public static Subscription subscribe(Topic topic, SubscriptionOptions options) {
        AttachedTopic attached = (AttachedTopic) topic;
        return attached.open(() -> Readers.openForRecorder(attached.shared(), options));
    }

    /** Returns the topic's lossless recorders, running or not. */
    public static List<State> readAll(Topic topic) {
        AttachedTopic attached = (AttachedTopic) topic;
        return attached.call(() -> {
            SharedTopic shared = attached.shared();
            List<State> recorders = new ArrayList<>();
            for (int slot = 0; slot < shared.ring.gates().used(); slot++) {
                Row row = shared.subscriptions.row(slot);
                if (row.state() == SubscriptionTable.DURABLE && row.name().startsWith(PREFIX)) {
                    State state = read(shared, row);
                    if (shared.subscriptions.row(slot).name().equals(row.name())) {
                        recorders.add(state);
                    }
                }
            }
            return recorders;
        });
    }

    private static State read(SharedTopic shared, Row row) {
        AtomicBuffer buffer = shared.buffer;
        int offset = shared.ring.gates().offset(row.slot());
        long cursor = shared.ring.gates().cursor(row.slot());
        if (!shared.subscriptions.isRecorders(row.slot())) {
            return new State(row.name(), cursor, false, cursor, cursor, 0, false);
        }
        // [range] synced first: from is raised before synced passes a gap.
        long synced = buffer.getLongVolatile(offset + SYNCED);
        return new State(
                row.name(),
                cursor,
                true,
                buffer.getLongVolatile(offset + FROM),
                synced,
                buffer.getLongVolatile(offset + BYTES),
                buffer.getLongVolatile(offset + DISK_FULL) != 0);
    }

    /** Sets the range that is on disk. */
    public void begin(long from, long synced) {
        // [range] pairs with read.
        buffer.putLongRelease(offset + FROM, from);
        buffer.putLongRelease(offset + SYNCED, synced);
        table.setRecorders(slot, true);
    }

    /** Extends the range. It goes before the acknowledgement, so a cursor beyond it has passed only holes. */
    public void showSynced(long synced) {
        buffer.putLongRelease(offset + SYNCED, synced);
    }

    public void showDisk(long bytes, boolean full) {
        buffer.putLongRelease(offset + BYTES, bytes);
        buffer.putLongRelease(offset + DISK_FULL, full ? 1 : 0);
    }
}
