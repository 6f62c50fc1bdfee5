package dev.slipring.recording;

import dev.slipring.client.Subscription;
import dev.slipring.client.WaitSet;

/**
 * A subscription to a recording. It can be in a {@link WaitSet}, and never holds a publisher back. One thread at a time
 * may poll it, and any may acknowledge or close.
 *
 * <p>A poll reads files, so it can block on the disk. A retained message is a copy, which outlasts the replay.
 */
public interface Replay extends Subscription {
    /** Returns whether a poll has come to the replay's end, so that nothing more will be delivered. */
    boolean isFinished();

    /** Returns whether messages are now read from the topic, rather than from disk. */
    boolean isLive();

    /**
     * Returns, to a handler, when the recorder received its message: in nanoseconds since 1970, and never decreasing
     * along a recording. While the replay is live the recorder may not have the message yet, and this is the present.
     */
    long timeNanos();

    /**
     * Returns, to a handler, the id of the topic that its message was published to. With the position, that names it.
     */
    long topicId();
}
