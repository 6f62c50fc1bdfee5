package dev.slipring.client;

import org.agrona.DirectBuffer;

/**
 * Looks up the latest message of a tag, in a topic created with {@link TopicOptions#lastValues}. For one thread at a
 * time. It takes no client slot and needs no closing.
 *
 * <pre>{@code
 * LastValues quotes = topic.lastValues();
 * if (quotes.lookUp(tag) == LastValues.Status.CURRENT) {
 *     decode(quotes.value());
 * }
 * }</pre>
 */
public interface LastValues {
    /** What is known of a tag. Later releases may add statuses; only the first two mean that the answer is sure. */
    enum Status {
        /** The value is the tag's latest message, counting every publish that returned before the look-up began. */
        CURRENT,
        /** Nothing has been published with the tag. */
        ABSENT,
        /** The value is the last one known. Messages were lost after it, and may have replaced it. */
        STALE,
        /** There is no value. Messages were lost, and may have had the tag. */
        UNKNOWN,
        /** There is no value: the tag's latest message is longer than {@link TopicOptions#lastValueBytes()}. */
        TOO_LARGE,
        /** There is no value. Tags beyond {@link TopicOptions#lastValueKeys()} were left out, and this may be one. */
        TABLE_FULL
    }

    /**
     * Copies a tag's latest message into this object. It takes no lock, allocates nothing and ends in a bounded number
     * of steps, whatever other processes do. What no broker has put in the table yet, it reads from the ring.
     */
    Status lookUp(int tag);

    /**
     * Returns a read-only view of the value, good until the next look-up. It is empty unless the last one gave
     * {@link Status#CURRENT} or {@link Status#STALE}.
     */
    DirectBuffer value();

    /** Returns the position of the last message known to have the tag that was looked up, or -1 if none is known. */
    long position();
}
