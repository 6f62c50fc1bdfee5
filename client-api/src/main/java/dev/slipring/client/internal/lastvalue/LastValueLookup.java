package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.LastValues;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.subscribe.PayloadView;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Ring;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Reads a tag's row, and then whatever the ring has beyond the table. With a writer that keeps up, that is nothing. */
public final class LastValueLookup implements LastValues {
    /** An attempt fails only if publishers overwrite what it is reading, so this is never reached at sane sizes. */
    private static final int MAX_ATTEMPTS = 1000;

    private final String name;
    private final Runnable checkUsable;
    private final Mapping mapping;
    private final Ring ring;
    private final LastValueTable table;
    private final RingScanner scanner;
    private final RecentTags recent;
    private final Value value;
    private final PayloadView view;

    /** The position up to which {@link #recent} has seen what is not in the table. */
    private long scanned;

    public LastValueLookup(SharedTopic topic, Runnable checkUsable) {
        this.name = topic.name;
        this.checkUsable = checkUsable;
        this.mapping = Mapping.of(topic.buffer);
        this.ring = topic.ring;
        this.table = new LastValueTable(topic);
        this.scanner = new RingScanner(topic);
        this.recent = new RecentTags(Math.min(topic.options.lastValueKeys(), ring.cells()));
        this.value = Value.allocate(topic.options.lastValueBytes());
        this.view = new PayloadView(value.buffer());
        value.clear(0);
    }

    @Override
    public Status lookUp(int tag) {
        view.empty();
        // A topic is closed or lost before it is unmapped, so the check throws if the pin has failed.
        boolean pinned = mapping.pin();
        try {
            checkUsable.run();
            return find(tag);
        } finally {
            if (pinned) {
                mapping.unpin();
            }
        }
    }

    private Status find(int tag) {
        for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
            Status status = attempt(tag);
            if (status != null) {
                value.show(view);
                return status;
            }
        }
        value.clear(tag);
        return Status.UNKNOWN;
    }

    private @Nullable Status attempt(int tag) {
        long applied = table.position();
        long lostBelow = table.lostBelow();
        int row = table.find(tag);
        boolean whole = row == LastValueTable.NO_ROW || table.read(row, tag, value);
        if (row == LastValueTable.NO_ROW || !whole) {
            value.clear(tag);
        }
        if (ring.peek(applied) != Ring.EMPTY) {
            long head = ring.head();
            if (head > applied) {
                if (table.position() != applied) {
                    return null;
                }
                lostBelow = head;
            }
            if (!readRing(tag, Math.max(head, applied))) {
                return null;
            }
        } else if (value.position() >= applied) {
            throw table.damaged("has a value of tag " + tag + " that was never published");
        }
        if (value.position() != Value.NO_POSITION) {
            return table.status(value, lostBelow);
        }
        if (!whole) {
            return null;
        }
        return table.fullBelow() > 0 ? Status.TABLE_FULL : table.status(value, lostBelow);
    }

    /** Replaces the value by the tag's last message from a position on, if there is one. Returns false if overrun. */
    private boolean readRing(int tag, long from) {
        long tail = ring.tail();
        if (value.position() >= tail) {
            table.checkPublished(value.position());
        }
        scanner.start(Math.max(from, scanned), tail);
        while (scanner.next()) {
            recent.saw(scanner.tag(), scanner.position());
        }
        scanned = scanner.position();
        boolean found = false;
        for (long at = recent.lastPossible(tag); at >= from && !found && !scanner.wasOverrun(); at--) {
            scanner.start(at, at + 1);
            while (scanner.next()) {
                if (scanner.tag() == tag) {
                    if (!scanner.copyTo(value)) {
                        return false;
                    }
                    found = true;
                }
            }
        }
        return !scanner.wasOverrun();
    }

    @Override
    public DirectBuffer value() {
        return view;
    }

    @Override
    public long position() {
        return value.position();
    }

    @Override
    public String toString() {
        return "LastValues[topic=" + name + "]";
    }
}
