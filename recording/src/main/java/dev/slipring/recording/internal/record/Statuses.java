package dev.slipring.recording.internal.record;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.admin.RecorderSlot;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.recording.RecorderStatus;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** What any process can learn of a topic's lossless recorders. */
public final class Statuses {
    record Status(String name, long syncedPosition, long lag, long bytes, boolean running, boolean diskFull)
            implements RecorderStatus {}

    private Statuses() {}

    public static List<RecorderStatus> of(Topic topic) {
        List<RecorderSlot.State> recorders = RecorderSlot.readAll(topic);
        if (recorders.isEmpty()) {
            return List.of();
        }
        TopicStats stats = topic.stats();
        List<RecorderStatus> statuses = new ArrayList<>();
        for (RecorderSlot.State state : recorders) {
            boolean running = stats.subscriptions().stream()
                    .filter(cursor -> cursor.name().equals(state.name()))
                    .flatMap(cursor -> cursor.holders().stream())
                    .anyMatch(TopicStats.Client::alive);
            long lag = Math.max(0, stats.tail() - state.synced());
            statuses.add(
                    new Status(state.name(), state.synced(), lag, state.bytes(), running, running && state.full()));
        }
        return List.copyOf(statuses);
    }

    public static void awaitSynced(Topic topic, long position, Duration timeout) throws InterruptedException {
        if (position < 0) {
            throw new IllegalArgumentException("a position cannot be negative: " + position);
        }
        Backoff.checkInterrupt();
        Backoff backoff = new Backoff();
        backoff.start(timeout);
        while (!isSynced(topic, position)) {
            if (!backoff.pause()) {
                throw new SlipringException(
                        Reason.TIMED_OUT,
                        "position " + position + " of topic '" + topic.name() + "' was not on disk within "
                                + TimeUnit.MILLISECONDS.convert(timeout) + " ms: "
                                + of(topic).stream().map(Statuses::describe).collect(Collectors.joining("; ")) + ".");
            }
        }
    }

    private static boolean isSynced(Topic topic, long position) {
        List<RecorderSlot.State> recorders = RecorderSlot.readAll(topic);
        if (recorders.isEmpty()) {
            throw new SlipringException(
                    Reason.NOT_FOUND,
                    "topic '" + topic.name() + "' has no lossless recorder. Start one with: slipring record "
                            + topic.name() + " --to DIR");
        }
        boolean coming = false;
        for (RecorderSlot.State state : recorders) {
            if (state.from() <= position && position < state.synced()) {
                return true;
            }
            coming |= state.from() <= position;
        }
        if (!coming) {
            throw new SlipringException(
                    Reason.POSITION_NOT_KEPT,
                    "position " + position + " of topic '" + topic.name() + "' is not known to be on disk: its recorder"
                            + " began at position " + recorders.get(0).from() + ". Start recorders before publishers.");
        }
        return false;
    }

    private static String describe(RecorderStatus status) {
        return "'" + status.name() + "' has synced up to " + status.syncedPosition()
                + (!status.running() ? " and is not running" : status.diskFull() ? " and its disk is full" : "");
    }
}
