package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.LastValues.Status;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.MissingValueHandler;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.client.internal.subscribe.SubscriptionSpec;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Ring;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * Works out the latest value of each tag, and delivers what has changed. It follows the ring, and turns to the table at
 * the start and whenever it is overrun. A value is only ever replaced by a later one, so none repeats or goes back.
 */
final class Conflation {
    /** Lets a quick handler have what is there, even from a poll with no time to wait. */
    private static final long GRACE_NANOS = 5_000_000;

    private final SharedTopic topic;
    private final Ring ring;
    private final LastValueTable table;
    private final RingScanner scanner;
    private final PendingValues values;
    private final Value scratch;
    private final boolean filtered;
    private final @Nullable MissingValueHandler missingHandler;

    private long position;
    private long gapMark;
    private boolean needsTable = true;
    private boolean lossToTell;
    private boolean full;
    private boolean fullTold;

    Conflation(SharedTopic topic, SubscriptionSpec spec) {
        int valueBytes = topic.options.lastValueBytes();
        this.topic = topic;
        this.ring = topic.ring;
        this.table = new LastValueTable(topic);
        this.scanner = new RingScanner(topic);
        this.filtered = spec.tags.length > 0;
        this.values = new PendingValues(
                Math.min(table.rowsUsed(), filtered ? spec.tags.length : Integer.MAX_VALUE), valueBytes);
        this.scratch = Value.allocate(valueBytes);
        this.missingHandler = spec.missingHandler;
        for (int tag : spec.tags) {
            if (values.find(tag) == PendingValues.NO_SLOT) {
                values.add(tag);
            }
        }
    }

    /** Returns the position below which every message has been taken into account. */
    long position() {
        return position;
    }

    /** Returns whether the last {@link #catchUp} was overrun. */
    boolean isOverrun() {
        return needsTable;
    }

    /** Reads on to the tail or to {@code end}; but to the tail after reading the table, which is of the present. */
    void catchUp(long end) {
        // Before the tail, so that no value from before the gap is read after it has been dealt with.
        long mark = table.gapMark();
        if (!needsTable && ring.peek(position) != Ring.EMPTY) {
            readRing(Math.min(end, ring.tail()));
        }
        if (needsTable) {
            readTable();
            readRing(ring.tail());
        }
        if (mark != gapMark) {
            doubtValues(0, mark, false);
            lossToTell |= !filtered;
            gapMark = needsTable ? gapMark : mark;
        }
    }

    /** Returns whether {@link #catchUp} might find something. */
    boolean isBehind() {
        return ring.peek(position) != Ring.EMPTY || table.gapMark() != gapMark;
    }

    private void readRing(long to) {
        scanner.start(position, to);
        while (scanner.next()) {
            int slot = slotFor(scanner.tag());
            if (slot != PendingValues.NO_SLOT) {
                if (!scanner.copyTo(scratch)) {
                    break;
                }
                values.offer(slot, scratch);
            }
        }
        position = scanner.position();
        needsTable = scanner.wasOverrun();
    }

    private void readTable() {
        // A writer moves the table before its gate. So if head is beyond the table in this order, messages are lost.
        long head = ring.head();
        long applied = table.checkedPosition();
        long lostBelow = head > applied ? head : table.lostBelow();
        boolean dropped = table.fullBelow() > position;
        table.checkPublished(filtered ? readWantedRows() : readAllRows());
        boolean lost = lostBelow > position;
        if (lost || dropped) {
            doubtValues(lost ? lostBelow : 0, 0, dropped);
        }
        lossToTell |= lost && !filtered;
        full |= dropped && !filtered;
        position = Math.max(position, Math.max(head, applied));
    }

    /** Returns the highest position read. A row that changes meanwhile is left to the ring, which has its new value. */
    private long readAllRows() {
        long highest = Value.NO_POSITION;
        int rows = table.rowsUsed();
        for (int row = 0; row < rows; row++) {
            int slot = table.read(row, scratch) ? slotFor(scratch.tag()) : PendingValues.NO_SLOT;
            if (slot != PendingValues.NO_SLOT) {
                values.offer(slot, scratch);
                highest = Math.max(highest, scratch.position());
            }
        }
        return highest;
    }

    private long readWantedRows() {
        long highest = Value.NO_POSITION;
        for (int slot = 0; slot < values.size(); slot++) {
            int tag = values.value(slot).tag();
            int row = table.find(tag);
            if (row != LastValueTable.NO_ROW && table.read(row, tag, scratch)) {
                values.offer(slot, scratch);
                highest = Math.max(highest, scratch.position());
            }
        }
        return highest;
    }

    private void doubtValues(long lostBelow, long mark, boolean dropped) {
        for (int slot = 0; slot < values.size(); slot++) {
            Value value = values.value(slot);
            Status status = value.status(lostBelow, mark);
            if (dropped && table.find(value.tag()) == LastValueTable.NO_ROW) {
                values.doubt(slot, Status.TABLE_FULL);
            } else if (status == Status.STALE || status == Status.UNKNOWN) {
                values.doubt(slot, status);
            }
        }
    }

    private int slotFor(int tag) {
        int slot = values.find(tag);
        if (slot != PendingValues.NO_SLOT || filtered) {
            return slot;
        }
        if (values.size() < topic.options.lastValueKeys()) {
            return values.add(tag);
        }
        full = true;
        return PendingValues.NO_SLOT;
    }

    boolean hasNews() {
        return values.hasNews() || lossToTell || full != fullTold;
    }

    /**
     * Hands over up to {@code limit} values, with the reports of missing ones that come before them. A timed poll also
     * stops once it has been out of time for {@link #GRACE_NANOS}.
     */
    int deliver(Reader reader, MessageHandler handler, int limit) {
        int count = 0;
        boolean late = false;
        long lateNanos = 0;
        while (count < limit && hasNews() && reader.isOpen()) {
            if (lossToTell) {
                tell(Status.UNKNOWN, OptionalInt.empty());
            } else if (full != fullTold) {
                tell(Status.TABLE_FULL, OptionalInt.empty());
            } else {
                Status status = values.peek();
                if (status == Status.CURRENT) {
                    handler.onMessage(values);
                    values.remove();
                    count++;
                } else {
                    tell(status, OptionalInt.of(values.tag()));
                }
            }
            if (reader.isOverdue()) {
                lateNanos = late ? lateNanos : System.nanoTime();
                late = true;
                if (Thread.currentThread().isInterrupted() || System.nanoTime() - lateNanos >= GRACE_NANOS) {
                    break;
                }
            }
        }
        return count;
    }

    /** A handler that throws is told again. Without one, each report is thrown once. */
    private void tell(Status why, OptionalInt tag) {
        if (missingHandler != null) {
            missingHandler.onMissing(why, tag);
        }
        if (tag.isPresent()) {
            values.remove();
        } else if (why == Status.UNKNOWN) {
            lossToTell = false;
        } else {
            fullTold = true;
        }
        if (missingHandler == null) {
            throw missing(why, tag);
        }
    }

    private SlipringException missing(Status why, OptionalInt tag) {
        String lacks = "has no current value for " + (tag.isPresent() ? "tag " + tag.getAsInt() : "some tags") + ": ";
        return switch (why) {
            case TOO_LARGE ->
                topic.failure(
                        Reason.MESSAGE_TOO_LARGE,
                        lacks + "its latest message is over " + topic.options.lastValueBytes()
                                + " bytes. Create the topic with a larger --value-size.");
            case TABLE_FULL ->
                topic.failure(
                        Reason.LIMIT_REACHED,
                        lacks + "it keeps " + topic.options.lastValueKeys()
                                + " tags and has seen more. Create it with a larger --last-values.");
            default ->
                topic.failure(
                        Reason.POSITION_NOT_KEPT,
                        lacks + "messages left the ring while no broker was running, or a bridge missed them."
                                + " Keep a broker running, and publish the values again.");
        };
    }
}
