package dev.slipring.bridge.internal;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * The framing, little-endian and unpadded. A session is a stream of bytes, in which Aeron's message boundaries mean
 * nothing: a greeting, then records. Each Aeron message that comes back is one status.
 *
 * <pre>
 *            0       4         8          12           16      24        32
 * greeting   | magic | version | topic id              | feed  | start   |
 * status     | magic | version | verdict  | max length | next  | detail  |
 * record     | word  | tag     | body ...              word = kind &lt;&lt; 29 | the body's length
 * </pre>
 */
final class Wire {
    /** "SLPB". Every version begins its greeting and its status with this and the version's number. */
    static final int MAGIC = 0x42504c53;

    static final int VERSION = 1;
    static final int VERSION_OFFSET = 4;
    static final int PREFIX_BYTES = 8;

    static final int TOPIC_ID_OFFSET = 8;
    static final int FEED_OFFSET = 16;
    static final int START_OFFSET = 24;
    static final int GREETING_BYTES = 32;

    // Kinds of feed, in its bits 12 to 15. Release 0.1.0 has 3 there, or sends a feed of 0 if it is lossy.
    static final int DURABLE_FEED = 13;
    static final int LOSSY_FEED = 14;

    /** A durable feed whose subscription is older than it, and may have fed the same topic under another. */
    static final int RESUMED_FEED = 12;

    static final int VERDICT_OFFSET = 8;
    static final int MAX_LENGTH_OFFSET = 12;
    static final int NEXT_OFFSET = 16;
    static final int DETAIL_OFFSET = 24;
    static final int STATUS_BYTES = 32;

    // Verdicts.
    static final int ACCEPTED = 0;
    static final int TOO_LARGE = 1;
    static final int MALFORMED = 2;
    static final int OTHER_VERSION = 3;
    static final int SAME_TOPIC = 4;

    // The detail of ACCEPTED. Release 0.1.0 sends 0, and forgets every feed when it stops.
    /** The topic has nothing of the feed from {@code next} on. */
    static final int EXACT = 1;

    /** The feed is new to the topic, which is taken to have all that is before the sender's subscription. */
    static final int CONTINUED = 2;

    static final int TAG_OFFSET = 4;
    static final int HEADER_BYTES = 8;

    /** A message that ends its entry. The next entry has the next position. */
    static final int MESSAGE = 1;

    /** A message of a batch, which the next record continues. */
    static final int BATCHED = 2;

    /** The body is the next entry's position. Those before it held no message. */
    static final int SKIP = 3;

    /** The body is the next entry's position. Those before it were overwritten unsent. */
    static final int GAP = 4;

    // The tag of a SKIP or GAP. With 0, a SKIP leaves the last values as they are, and a GAP makes them stale.
    /** The positions that are passed over hold no tag's last value. */
    static final int VALUES_SENT = 1;

    /** The last values so far are stale. */
    static final int VALUES_LOST = 2;

    private static final int KIND_SHIFT = 29;
    private static final int FEED_KIND_SHIFT = 12;
    private static final long FEED_KIND = 15;

    private Wire() {}

    static int word(int kind, int length) {
        return kind << KIND_SHIFT | length;
    }

    static int kind(int word) {
        return word >>> KIND_SHIFT;
    }

    static int length(int word) {
        return word & ((1 << KIND_SHIFT) - 1);
    }

    static long withKind(long feed, int kind) {
        return (feed & ~(FEED_KIND << FEED_KIND_SHIFT)) | (long) kind << FEED_KIND_SHIFT;
    }

    private static long kindOfFeed(long feed) {
        return feed >>> FEED_KIND_SHIFT & FEED_KIND;
    }

    /** Returns whether a feed is an {@link Origin}'s, and so stands for one history of one topic. */
    static boolean isDrawn(long feed) {
        return kindOfFeed(feed) >= RESUMED_FEED;
    }

    static boolean isLossy(long feed) {
        return feed == 0 || kindOfFeed(feed) == LOSSY_FEED;
    }

    /** Returns whether a receiver that does not know this feed may still have had its earlier messages. */
    static boolean mayContinue(long feed) {
        return !isLossy(feed) && kindOfFeed(feed) != DURABLE_FEED;
    }

    static void putPrefix(MutableDirectBuffer buffer) {
        buffer.putInt(0, MAGIC, LITTLE_ENDIAN);
        buffer.putInt(VERSION_OFFSET, VERSION, LITTLE_ENDIAN);
    }

    static boolean hasMagic(DirectBuffer buffer, int offset) {
        return buffer.getInt(offset, LITTLE_ENDIAN) == MAGIC;
    }

    static int version(DirectBuffer buffer, int offset) {
        return buffer.getInt(offset + VERSION_OFFSET, LITTLE_ENDIAN);
    }
}
