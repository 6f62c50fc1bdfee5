package dev.slipring.recording;

import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** What a recording has at one moment. Immutable. */
public interface RecordingInfo {
    /** Returns the topic's name, or the empty string if no segment tells it. */
    String topic();

    /** Returns the options that the topic last had. */
    Optional<TopicOptions> options();

    /** Returns the number of segments. */
    int segments();

    /** Returns the size of the segments and their indexes. */
    long bytes();

    /** Returns how many messages are kept. */
    long messages();

    /** Returns how often, among those, messages passed unrecorded. */
    long gaps();

    /** Returns when the oldest message was received. */
    Optional<Instant> firstTime();

    /** Returns when the newest message was received, or the last gap noticed. */
    Optional<Instant> lastTime();

    /** Returns the positions that are kept, oldest first: a span for each time that they started again. */
    List<Span> spans();

    /** Returns the position of the latest topic below which all is on disk. */
    long syncedPosition();

    /** The positions of one topic. */
    interface Span {
        /** Returns {@link Topic#id()}. */
        long topicId();

        /** Returns the first position. */
        long from();

        /** Returns the position after the last. */
        long to();
    }
}
