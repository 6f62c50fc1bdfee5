package dev.slipring.recording.internal.format;

import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.support.Names;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a segment says of itself: enough to create its topic again, and to know what came before it. Every segment
 * begins with two blocks that each have it, as lines of {@code key=value} padded with zeros.
 *
 * @param previous where the segment before this one ended
 */
public record Description(Source source, Place previous) {
    public static final int BLOCK_BYTES = 1024;
    public static final int BODY_BYTES = BLOCK_BYTES - Header.BYTES;

    /** The length of a segment that has nothing else. */
    public static final int BOTH_BYTES = 2 * BLOCK_BYTES;

    public static final int NO_GROUP = -1;

    /**
     * The topic that is recorded.
     *
     * @param subscription the name of the recorder's durable subscription
     * @param inode tells the topic's file from a copy, which has the same id
     * @param group the id of the Unix group that the topic is shared with, or {@link #NO_GROUP}
     */
    public record Source(String topic, TopicOptions options, String subscription, long inode, int owner, int group) {}

    public void encode(Bytes bytes, int at) {
        TopicOptions options = source.options();
        String text = "topic=" + source.topic()
                + "\nsubscription=" + source.subscription()
                + "\ninode=" + source.inode()
                + "\nowner=" + source.owner()
                + "\ngroup=" + source.group()
                + "\ncells=" + options.cells()
                + "\ncell-size=" + options.cellSize()
                + "\narena=" + options.arenaBytes()
                + "\nmax-publishers=" + options.maxPublishers()
                + "\nmax-subscriptions=" + options.maxSubscriptions()
                + "\nmax-retained=" + options.maxRetained()
                + "\nlast-values=" + options.lastValueKeys()
                + "\nvalue-size=" + options.lastValueBytes()
                + "\nprevious-epoch=" + previous.epoch()
                + "\nprevious-end=" + previous.position()
                + "\n";
        bytes.memory.setMemory(at, BODY_BYTES, (byte) 0);
        bytes.memory.putStringWithoutLengthAscii(at, text);
    }

    /** Returns null if the body is no description. Unknown keys are ignored. */
    public static @Nullable Description decode(Bytes bytes, int at) {
        Map<String, String> values = new HashMap<>();
        for (String line :
                bytes.memory.getStringWithoutLengthAscii(at, BODY_BYTES).split("\n", -1)) {
            int equals = line.indexOf('=');
            if (equals > 0) {
                values.put(line.substring(0, equals), line.substring(equals + 1));
            }
        }
        try {
            Source source = new Source(
                    Names.check("topic", values.getOrDefault("topic", "")),
                    options(values),
                    Names.check("subscription", values.getOrDefault("subscription", "")),
                    number(values, "inode"),
                    integer(values, "owner"),
                    integer(values, "group"));
            return new Description(
                    source, new Place(integer(values, "previous-epoch"), number(values, "previous-end")));
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    private static TopicOptions options(Map<String, String> values) {
        TopicOptions options = TopicOptions.defaults()
                .cells(number(values, "cells"))
                .cellSize(integer(values, "cell-size"))
                .arenaBytes(number(values, "arena"))
                .maxPublishers(integer(values, "max-publishers"))
                .maxSubscriptions(integer(values, "max-subscriptions"))
                .maxRetained(integer(values, "max-retained"));
        long keys = number(values, "last-values");
        return keys == 0 ? options : options.lastValues(keys, number(values, "value-size"));
    }

    private static long number(Map<String, String> values, String key) {
        return Long.parseLong(values.getOrDefault(key, ""));
    }

    private static int integer(Map<String, String> values, String key) {
        return Integer.parseInt(values.getOrDefault(key, ""));
    }
}
