package dev.slipring.bridge.internal;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.slipring.bridge.internal.Feeds.Feed;
import dev.slipring.client.Batch;
import dev.slipring.client.GapHandler;
import dev.slipring.client.Publisher;
import java.util.function.Consumer;
import org.agrona.BitUtil;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Gathers a session's bytes, checks them, and publishes each entry once it is whole. It grows with the bytes that have
 * come, never with a length that they state, and refuses an entry as soon as a header shows that it cannot fit.
 */
final class Inbox {
    /** No topic gets this far, and nothing below it overflows. */
    private static final long MAX_POSITION = Long.MAX_VALUE / 2;

    private final Sink sink;
    private final int maxLength;
    private final GapHandler gaps;
    private final Consumer<String> notices;
    private final ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();
    private @Nullable Feed feed;

    /** The position of the entry that begins at {@link #start}. */
    private long position;

    private int start;

    /** The end of the entry's {@link Wire#BATCHED} records so far, and the room that they take in a topic. */
    private int checked;

    private long batchBytes;
    private int end;
    private boolean heldBack;
    private boolean continued;

    Inbox(Sink sink, GapHandler gaps, Consumer<String> notices) {
        this.sink = sink;
        this.maxLength = sink.topic.options().maxMessageLength();
        this.gaps = gaps;
        this.notices = notices;
    }

    void append(DirectBuffer source, int offset, int length) {
        bytes.putBytes(end, source, offset, length);
        end += length;
    }

    boolean isGreeted() {
        return feed != null;
    }

    /** Returns whether a whole entry is waiting for room in the topic. Nothing should be appended meanwhile. */
    boolean isHeldBack() {
        return heldBack;
    }

    /** Returns the position below which the sender may forget everything. */
    long next() {
        return feed == null ? 0 : feed.next();
    }

    /** Returns the detail of a status that accepts the session. */
    int detail() {
        return continued ? Wire.CONTINUED : Wire.EXACT;
    }

    /** Keeps an idle feed on record. */
    void refresh() {
        if (feed != null) {
            feed.refresh();
        }
    }

    /** Publishes as much as it can, and returns how many records it has dealt with. */
    int publish() throws Refusal {
        Feed known = feed == null ? readGreeting() : feed;
        if (known == null) {
            return 0;
        }
        heldBack = false;
        int count = 0;
        while (end - checked >= Wire.HEADER_BYTES && readRecord(known)) {
            count++;
        }
        if (start > 0 && !heldBack) {
            end -= start;
            checked -= start;
            System.arraycopy(bytes.byteArray(), start, bytes.byteArray(), 0, end);
            start = 0;
        }
        return count;
    }

    private @Nullable Feed readGreeting() throws Refusal {
        if (end >= Wire.PREFIX_BYTES && !Wire.hasMagic(bytes, 0)) {
            throw Refusal.malformed("it does not begin with a bridge's greeting");
        }
        if (end >= Wire.PREFIX_BYTES && Wire.version(bytes, 0) != Wire.VERSION) {
            throw new Refusal(
                    Wire.OTHER_VERSION,
                    0,
                    "it uses version " + Wire.version(bytes, 0) + " of the framing, and this end version "
                            + Wire.VERSION + ". Run the same release on both hosts.");
        }
        if (end < Wire.GREETING_BYTES) {
            return null;
        }
        long topicId = bytes.getLong(Wire.TOPIC_ID_OFFSET, LITTLE_ENDIAN);
        if (topicId == sink.topic.id()) {
            throw new Refusal(Wire.SAME_TOPIC, 0, "it reads the very topic that this end publishes to");
        }
        long id = bytes.getLong(Wire.FEED_OFFSET, LITTLE_ENDIAN);
        long first = readPosition(Wire.START_OFFSET);
        Feed found = sink.feeds.find(topicId, id, first);
        continued = (found == null || found.next() == 0) && Wire.mayContinue(id) && sink.topic.endPosition() > 0;
        if (found == null ? first > 0 && !continued : first > found.next()) {
            sink.state.markGap();
        }
        if (found == null) {
            found = sink.feeds.begin(topicId, id, first);
        } else if (!Wire.isLossy(id) && first > found.next()) {
            // Not called missed, since a subscription also moves by itself over positions that hold no message.
            notices.accept("skipped positions " + found.next() + " to " + (first - 1) + ": any messages there did not"
                    + " arrive. The sender's subscription may have been deleted.");
        }
        jump(found, first, Wire.isLossy(id));
        start = Wire.GREETING_BYTES;
        checked = start;
        feed = found;
        return found;
    }

    /** Returns false if the record at {@link #checked} must wait, for the rest of its bytes or for room. */
    private boolean readRecord(Feed known) throws Refusal {
        int word = bytes.getInt(checked, LITTLE_ENDIAN);
        int kind = Wire.kind(word);
        int length = Wire.length(word);
        long needed = check(kind, length);
        int body = checked + Wire.HEADER_BYTES;
        if (end - body < length) {
            return false;
        }
        if (kind == Wire.BATCHED) {
            batchBytes = needed;
            checked = body + length;
            return true;
        }
        if (kind != Wire.MESSAGE) {
            long to = readPosition(body);
            int values = tagAt(checked);
            // Before the feed moves, so that a death between the two cannot hide the gap.
            if (values == Wire.VALUES_LOST || (kind == Wire.GAP && values != Wire.VALUES_SENT && to > known.next())) {
                sink.state.markGap();
            }
            jump(known, to, kind == Wire.GAP);
        } else if (position < known.next() || tryPublish(body + length)) {
            jump(known, position + 1, false);
        } else {
            heldBack = true;
            return false;
        }
        start = body + length;
        checked = start;
        batchBytes = 0;
        return true;
    }

    /** Returns the room that the entry needs with this record. */
    private long check(int kind, int length) throws Refusal {
        boolean inBatch = checked != start;
        if (kind == Wire.MESSAGE || kind == Wire.BATCHED) {
            long needed = inBatch || kind == Wire.BATCHED ? batchBytes + roomInBatch(length) : length;
            if (needed > maxLength) {
                throw new Refusal(Wire.TOO_LARGE, needed, Refusal.tooLarge(position, needed, maxLength));
            }
            return needed;
        }
        if ((kind != Wire.SKIP && kind != Wire.GAP) || length != Long.BYTES || inBatch) {
            throw Refusal.malformed(
                    "a record of kind " + kind + " and length " + length + " cannot stand at position " + position);
        }
        return 0;
    }

    /** As {@link Batch} states it. */
    private static int roomInBatch(int length) {
        return BitUtil.align(length, Long.BYTES) + Long.BYTES;
    }

    private long readPosition(int offset) throws Refusal {
        long read = bytes.getLong(offset, LITTLE_ENDIAN);
        if (read < position || read > MAX_POSITION) {
            throw Refusal.malformed("position " + read + " cannot follow position " + position);
        }
        return read;
    }

    private void jump(Feed known, long to, boolean missed) {
        position = to;
        long from = known.next();
        if (to > from) {
            known.advance(to);
            if (missed) {
                gaps.onGap(from, to);
            }
        }
    }

    private boolean tryPublish(int entryEnd) {
        Publisher publisher = sink.publisherFor(entryEnd - start);
        if (checked == start) {
            int body = start + Wire.HEADER_BYTES;
            return publisher.tryPublish(tagAt(start), bytes, body, entryEnd - body) != Publisher.BACK_PRESSURED;
        }
        // Filled afresh for each try, since all sessions share the publisher.
        Batch batch = publisher.batch();
        int at = start;
        while (at < entryEnd) {
            int length = Wire.length(bytes.getInt(at, LITTLE_ENDIAN));
            batch.add(tagAt(at), bytes, at + Wire.HEADER_BYTES, length);
            at += Wire.HEADER_BYTES + length;
        }
        return batch.tryCommit() != Publisher.BACK_PRESSURED;
    }

    private int tagAt(int record) {
        return bytes.getInt(record + Wire.TAG_OFFSET, LITTLE_ENDIAN);
    }
}
