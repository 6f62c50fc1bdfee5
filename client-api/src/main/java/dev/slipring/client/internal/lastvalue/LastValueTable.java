package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.LastValues.Status;
import dev.slipring.client.Message;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.LastValueLayout;
import dev.slipring.client.internal.tables.SharedTopic;
import java.lang.invoke.VarHandle;
import org.agrona.concurrent.AtomicBuffer;

/**
 * One thread's access to the latest message of each tag, as of the table's {@link #position()}.
 *
 * <p>A row has two values, and the lowest bit of its version says which one counts. The writer fills the other and then
 * raises the version, so wherever it stops the row stays readable. Rows are only added, and never change their tag.
 *
 * <p>Rows can be ahead of the position, but then their messages are at or above it in the ring. So a reader takes the
 * position first and reads the ring from there last. That also spares it from retrying a row that changed under it.
 */
public final class LastValueTable {
    public static final int NO_ROW = -1;

    private static final int GOLDEN_RATIO = 0x9E3779B9;

    private final SharedTopic topic;
    private final AtomicBuffer buffer;
    private final Value stored;
    private final int start;
    private final int keys;
    private final int bucketMask;
    private final int rowsOffset;
    private final int rowBytes;
    private final int valueStride;

    public LastValueTable(SharedTopic topic) {
        LastValueLayout layout = topic.layout.lastValues();
        if (layout.keys() == 0) {
            throw topic.failure(Reason.NOT_FOUND, "keeps no last values. Create it with --last-values KEYS.");
        }
        this.topic = topic;
        this.buffer = topic.buffer;
        this.stored = new Value(buffer, layout.valueBytes());
        this.start = topic.layout.lastValuesOffset();
        this.keys = layout.keys();
        this.bucketMask = layout.buckets() - 1;
        this.rowsOffset = start + layout.rowsOffset();
        this.rowBytes = layout.rowBytes();
        this.valueStride = Value.bytes(layout.valueBytes());
        checkedPosition();
    }

    /** Returns the position below which every message has been applied, or counted as lost. */
    long position() {
        // [applied] acquires the rows and the other words; pairs with advance.
        return word(LastValueLayout.POSITION, Long.MAX_VALUE / 2, "position");
    }

    /** As {@link #position()}, at the cost of a look at the tail. */
    long checkedPosition() {
        long position = position();
        checkPublished(position - 1);
        checkPublished(Math.max(lostBelow(), fullBelow()) - 1);
        checkPublished(gapMark() - 2);
        return position;
    }

    /** Checks a position that was read from the table before this call. */
    public void checkPublished(long position) {
        if (position >= topic.ring.tail()) {
            throw damaged("names position " + position + ", which is beyond the tail");
        }
    }

    /** Returns the end of the last range of positions that left the ring before any writer had read them, or 0. */
    long lostBelow() {
        return word(LastValueLayout.LOST_BELOW, Long.MAX_VALUE, "mark of loss");
    }

    /** Returns the position after the last message that found no row, or 0. */
    long fullBelow() {
        return word(LastValueLayout.FULL_BELOW, Long.MAX_VALUE, "mark of overflow");
    }

    /** Returns 1 + the last position before which a bridge left messages out, or 0. */
    public long gapMark() {
        return word(LastValueLayout.GAP_MARK, Long.MAX_VALUE, "mark of a gap");
    }

    /**
     * Records that messages which belong before the next to be published will never come. Any process may call it. The
     * mark only rises, so one that pauses here undoes nothing.
     */
    public void markGap() {
        long mark = topic.ring.tail() + 1;
        long old = gapMark();
        while (old < mark && !buffer.compareAndSetLong(start + LastValueLayout.GAP_MARK, old, mark)) {
            old = gapMark();
        }
    }

    /** Judges a value, given that messages below a position may have been lost, and by the mark of a gap. */
    Status status(Value value, long lostBelow) {
        return value.status(lostBelow, gapMark());
    }

    /**
     * Counts the rows whose value is older than a loss. It stores nothing, and so does not see what only the ring has.
     */
    public int countStale() {
        long head = topic.ring.head();
        long staleBelow = Math.max(head > position() ? head : lostBelow(), gapMark() - 1);
        int stale = 0;
        for (int row = staleBelow > 0 ? rowsUsed() - 1 : NO_ROW; row >= 0; row--) {
            stale += current(row).position() < staleBelow ? 1 : 0;
        }
        return stale;
    }

    public int rowsUsed() {
        return (int) word(LastValueLayout.ROWS_USED, keys, "number of rows");
    }

    private long word(int offset, long max, String name) {
        long word = buffer.getLongVolatile(start + offset);
        if (word < 0 || word > max) {
            throw damaged("has " + word + " as its " + name);
        }
        return word;
    }

    /** Returns a tag's row, or {@link #NO_ROW}. Wait-free. */
    public int find(int tag) {
        return Math.max(NO_ROW, search(tag));
    }

    /** Returns a tag's row, or the complement of the offset of the empty bucket where it would go. */
    private int search(int tag) {
        int bucket = hash(tag, bucketMask);
        for (int probes = 0; probes <= bucketMask; probes++) {
            int offset = start + LastValueLayout.INDEX + ((bucket + probes) & bucketMask) * Long.BYTES;
            // [row] acquires the row's first value; pairs with link.
            long word = buffer.getLongVolatile(offset);
            if (word == 0) {
                return ~offset;
            }
            if ((int) (word >>> Integer.SIZE) == tag) {
                if ((int) word < 1 || (int) word > keys) {
                    throw damaged("has no valid row for tag " + tag);
                }
                return (int) word - 1;
            }
        }
        throw damaged("has an index without an empty bucket");
    }

    /** Spreads tags over the numbers up to a mask, which is one less than a power of two and not 0. */
    static int hash(int tag, int mask) {
        return (tag * GOLDEN_RATIO) >>> Integer.numberOfLeadingZeros(mask);
    }

    /** Copies a row's value. Returns false, leaving rubbish, if the writer updated the row meanwhile. Wait-free. */
    public boolean read(int row, Value copy) {
        // [version] acquires the value; pairs with endWrite.
        long version = buffer.getLongVolatile(rowOffset(row));
        copy.copy(value(row, version));
        // [reuse] keeps the loads of the value before the second load of the version; pairs with beginWrite.
        VarHandle.acquireFence();
        if (buffer.getLongVolatile(rowOffset(row)) != version) {
            return false;
        }
        if (version < 1 || copy.position() < 0 || copy.length() < 0 || copy.batchIndex() < 0) {
            throw damaged("has no valid value in row " + row);
        }
        return true;
    }

    /** As {@link #read}, for the row that {@link #find} gave for a tag. */
    boolean read(int row, int tag, Value copy) {
        // Starts fetching the odd value's cache line now, rather than once the version has arrived.
        long unused = buffer.getLongVolatile(rowOffset(row) + Long.BYTES + valueStride + Value.PAYLOAD);
        boolean whole = read(row, copy);
        if (whole && copy.tag() != tag) {
            throw damaged("has tag " + copy.tag() + " in the row of tag " + tag);
        }
        return whole;
    }

    long writer() {
        return buffer.getLongVolatile(start + LastValueLayout.WRITER);
    }

    /** Succeeds a writer that will never store again. Only the winner may call the methods below. */
    boolean succeed(long gone, long successor) {
        if (!buffer.compareAndSetLong(start + LastValueLayout.WRITER, gone, successor)) {
            return false;
        }
        // The last writer may have died between counting a row and linking it.
        int last = rowsUsed() - 1;
        if (last >= 0) {
            int tag = current(last).tag();
            int found = search(tag);
            if (found < 0) {
                link(~found, tag, last);
            }
        }
        return true;
    }

    /** Gives up the right to write. */
    void resign() {
        // [writer] releases all that this writer stored; pairs with the CAS in succeed.
        buffer.putLongRelease(start + LastValueLayout.WRITER, 0);
    }

    /** Records a message, unless a writer that died before it could {@link #advance} has recorded it or a later one. */
    void apply(Message message) {
        int found = search(message.tag());
        int row = rowToWrite(found, message.position(), message.batchIndex());
        if (row != NO_ROW) {
            Value spare = beginWrite(row);
            spare.setPlace(message.position(), message.batchIndex(), message.batchSize());
            spare.setContent(message.tag(), message.payload(), 0, message.length());
            endWrite(row, found, message.tag());
        }
    }

    /** As {@link #apply(Message)}, for a copy of a message. */
    void apply(Value copy) {
        int found = search(copy.tag());
        int row = rowToWrite(found, copy.position(), copy.batchIndex());
        if (row != NO_ROW) {
            beginWrite(row).copy(copy);
            endWrite(row, found, copy.tag());
        }
    }

    /** Takes the result of {@link #search}. Returns {@link #NO_ROW} if the message is old or the table is full. */
    private int rowToWrite(int found, long position, int batchIndex) {
        if (found >= 0) {
            if (current(found).isBefore(position, batchIndex)) {
                return found;
            }
            checkPublished(current(found).position());
            return NO_ROW;
        }
        int row = rowsUsed();
        if (row < keys) {
            return row;
        }
        if (fullBelow() <= position) {
            buffer.putLongRelease(start + LastValueLayout.FULL_BELOW, position + 1);
        }
        return NO_ROW;
    }

    private void link(int bucketOffset, int tag, int row) {
        // [row] releases the row; pairs with search.
        buffer.putLongRelease(bucketOffset, (long) tag << Integer.SIZE | (row + 1));
    }

    /** Returns the row's value that does not count. */
    private Value beginWrite(int row) {
        long version = buffer.getLong(rowOffset(row)) + 1;
        // [reuse] whoever sees a store to that value also sees that the version has left it.
        VarHandle.storeStoreFence();
        return value(row, version);
    }

    private void endWrite(int row, int found, int tag) {
        // [version] releases the value; pairs with read.
        buffer.putLongRelease(rowOffset(row), buffer.getLong(rowOffset(row)) + 1);
        if (found < 0) {
            buffer.putLongRelease(start + LastValueLayout.ROWS_USED, row + 1L);
            link(~found, tag, row);
        }
    }

    /** Records that the messages from the table's position up to this one are lost, and moves past them. */
    void loseBelow(long position) {
        buffer.putLongRelease(start + LastValueLayout.LOST_BELOW, position);
        advance(position);
    }

    void advance(long position) {
        // [applied] releases all that was stored for the messages below; pairs with position.
        buffer.putLongRelease(start + LastValueLayout.POSITION, position);
    }

    private Value current(int row) {
        return value(row, buffer.getLong(rowOffset(row)));
    }

    private Value value(int row, long version) {
        return stored.at(rowOffset(row) + Long.BYTES + ((int) version & 1) * valueStride);
    }

    private int rowOffset(int row) {
        return rowsOffset + row * rowBytes;
    }

    public SlipringException damaged(String what) {
        return topic.damaged("its last-value table " + what);
    }
}
