package dev.slipring.recording.internal.read;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.RecorderSlot;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Place;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Compares what a topic still keeps with what was recorded at the same positions. A topic that was restored from a copy
 * has the old id, and once it has been published to, only its messages give it away.
 */
public final class Overlap implements MessageHandler {
    /** How many of the last positions to compare, where nothing calls for more. */
    public static final int POSITIONS = 64;

    private final BlockCursor cursor;
    private final int epoch;
    private @Nullable BlockMessages recorded;
    private boolean inBlock;

    private boolean ended;
    private boolean differs;

    private Overlap(BlockCursor cursor, int epoch) {
        this.cursor = cursor;
        this.epoch = epoch;
    }

    /** Returns whether a topic can be the one that was recorded up to a place, judging by positions from another on. */
    public static boolean agrees(Segments segments, Topic topic, long from, Place end) throws IOException {
        if (topic.endPosition() < end.position()) {
            return false;
        }
        SubscriptionOptions options = SubscriptionOptions.lossy().until(end.position());
        try (Subscription kept = subscribe(topic, options, from);
                BlockCursor cursor = new BlockCursor(
                        segments, segments.find(Segments.at(new Place(end.epoch(), kept.position()))))) {
            Overlap overlap = new Overlap(cursor, end.epoch());
            for (long at = -1; at != kept.position() && !overlap.differs && !overlap.ended; ) {
                at = kept.position();
                kept.poll(overlap, Integer.MAX_VALUE);
            }
            return !overlap.differs;
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    /** Subscribes at a position, or at the earliest if that is later. */
    public static Subscription subscribe(Topic topic, SubscriptionOptions options, long position) {
        try {
            return RecorderSlot.subscribe(topic, options.from(Math.max(position, topic.earliestPosition())));
        } catch (SlipringException e) {
            if (e.reason() != Reason.POSITION_NOT_KEPT) {
                throw e;
            }
            return RecorderSlot.subscribe(topic, options.fromEarliest());
        }
    }

    @Override
    public void onMessage(Message message) {
        while (!ended && (!inBlock || cursor.header.end <= message.position())) {
            nextBlock();
        }
        if (ended
                || recorded == null
                || cursor.header.kind != Header.MESSAGES
                || cursor.header.first > message.position()) {
            return;
        }
        boolean onMessage;
        do {
            onMessage = recorded.advance();
        } while (onMessage && recorded.position() < message.position());
        differs |= !onMessage
                || recorded.position() != message.position()
                || recorded.batchSize() != message.batchSize()
                || recorded.tag() != message.tag()
                || recorded.compareTo(message.payload()) != 0;
    }

    private void nextBlock() {
        try {
            BlockCursor.Step step = cursor.next();
            inBlock = step == BlockCursor.Step.BLOCK && cursor.header.epoch == epoch;
            ended = step == BlockCursor.Step.END || (step == BlockCursor.Step.BLOCK && cursor.header.epoch > epoch);
            if (inBlock && cursor.header.kind == Header.MESSAGES) {
                recorded = cursor.reader.messages();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
