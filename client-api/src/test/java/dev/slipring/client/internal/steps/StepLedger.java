package dev.slipring.client.internal.steps;

import static org.assertj.core.api.Assertions.fail;

import dev.slipring.client.Batch;
import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * All that was offered to a topic, and where each entry turned out to be. A message's tag is its number, which also
 * decides its bytes. Publishers and readers must agree on one position for each entry, and one entry for each position.
 */
public final class StepLedger {
    private static final long UNKNOWN = -2;
    private static final byte[] NOISE = noise();

    /** A message, or a batch. */
    public final class Entry {
        public final int firstTag = byTag.size();
        private final int[] lengths;
        private long position = UNKNOWN;

        private Entry(int[] lengths) {
            this.lengths = lengths;
            for (int i = 0; i < lengths.length; i++) {
                byTag.add(this);
            }
        }

        /** Notes a position, or {@link Publisher#BACK_PRESSURED} if the entry must never be seen. */
        public long isAt(long found) {
            if (position != UNKNOWN && position != found) {
                fail("message %d is at both %d and %d, where -1 is not published", firstTag, position, found);
            }
            position = found;
            Entry other = found < 0 ? null : byPosition.put(found, this);
            if (other != null && other != this) {
                fail("position %d has both message %d and %d", found, other.firstTag, firstTag);
            }
            return found;
        }
    }

    private final DirectBuffer source = new UnsafeBuffer(NOISE);
    private final List<Entry> byTag = new ArrayList<>();
    private final NavigableMap<Long, Entry> byPosition = new TreeMap<>();

    private static byte[] noise() {
        byte[] bytes = new byte[32 << 10];
        new Random(1).nextBytes(bytes);
        return bytes;
    }

    public Entry newEntry(int... lengths) {
        return new Entry(lengths);
    }

    public static byte[] payloadOf(int tag, int length) {
        return Arrays.copyOfRange(NOISE, tag, tag + length);
    }

    /** Offers one message, or a batch if there are several lengths. Returns whether there was room. */
    public boolean offer(Publisher publisher, int... lengths) {
        Entry entry = new Entry(lengths);
        int tag = entry.firstTag;
        if (lengths.length == 1) {
            return entry.isAt(publisher.tryPublish(tag, source, tag, lengths[0])) >= 0;
        }
        Batch batch = publisher.batch();
        for (int length : lengths) {
            batch.add(tag, source, tag, length);
            tag++;
        }
        return entry.isAt(batch.tryCommit()) >= 0;
    }

    /** Checks a delivery against what was offered. */
    public void verify(Message message) {
        Entry entry = verify(message.tag(), message.position(), message.payload());
        if (message.batchIndex() != message.tag() - entry.firstTag || message.batchSize() != entry.lengths.length) {
            fail("message %d came as %d of a batch of %d", message.tag(), message.batchIndex(), message.batchSize());
        }
    }

    public Entry verify(int tag, long position, DirectBuffer payload) {
        if (tag < 0 || tag >= byTag.size()) {
            fail("position %d has the tag %d, which nobody gave", position, tag);
        }
        Entry entry = byTag.get(tag);
        entry.isAt(position);
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes, 0, bytes.length);
        if (!Arrays.equals(bytes, 0, bytes.length, NOISE, tag, tag + entry.lengths[tag - entry.firstTag])) {
            fail("message %d at position %d is torn", tag, position);
        }
        return entry;
    }

    /** Returns, in order, the messages in a range of positions that a publisher or any reader has vouched for. */
    public List<Integer> tagsBetween(long from, long to) {
        List<Integer> tags = new ArrayList<>();
        for (Entry entry : byPosition.subMap(from, to).values()) {
            for (int index = 0; index < entry.lengths.length; index++) {
                tags.add(entry.firstTag + index);
            }
        }
        return tags;
    }

    /** Returns the position of the newest entry that anybody has vouched for, or -1. */
    public long lastPosition() {
        return byPosition.isEmpty() ? -1 : byPosition.lastKey();
    }

    public List<Integer> tagsFrom(long position) {
        return tagsBetween(position, Long.MAX_VALUE);
    }
}
