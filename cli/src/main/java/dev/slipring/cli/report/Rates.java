package dev.slipring.cli.report;

import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Cursor;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** How fast topics and subscriptions have lately moved, in positions a second. */
public final class Rates {
    static final int KEPT = 60;

    private record Series(long position, List<Double> rates) {}

    private Map<String, Series> series = Map.of();
    private long lastNanos;

    /** Adds a reading, and forgets whatever is no longer in it. */
    public void add(List<TopicStats> topics, long nanos) {
        double seconds = Math.max(1, nanos - lastNanos) / 1e9;
        Map<String, Series> next = new HashMap<>();
        for (TopicStats topic : topics) {
            next.put(key(topic), extend(key(topic), topic.tail(), seconds));
            for (Cursor cursor : topic.subscriptions()) {
                next.put(key(topic, cursor), extend(key(topic, cursor), cursor.position(), seconds));
            }
        }
        series = next;
        lastNanos = nanos;
    }

    /** Returns the rates of publishing, oldest first. There is none until the second reading. */
    List<Double> of(TopicStats topic) {
        return of(key(topic));
    }

    List<Double> of(TopicStats topic, Cursor cursor) {
        return of(key(topic, cursor));
    }

    private List<Double> of(String key) {
        Series found = series.get(key);
        return found == null ? List.of() : found.rates;
    }

    private Series extend(String key, long position, double seconds) {
        Series earlier = series.get(key);
        List<Double> rates = new ArrayList<>();
        if (earlier != null) {
            rates.addAll(earlier.rates.subList(earlier.rates.size() < KEPT ? 0 : 1, earlier.rates.size()));
            rates.add((double) Math.max(0, position - earlier.position) / seconds);
        }
        return new Series(position, rates);
    }

    /** With the id, so that a topic that was replaced starts afresh. */
    private static String key(TopicStats topic) {
        return topic.name() + "/" + topic.id();
    }

    private static String key(TopicStats topic, Cursor cursor) {
        boolean unnamed = cursor.name().isEmpty() && !cursor.holders().isEmpty();
        return key(topic) + "/" + (unnamed ? "#" + cursor.holders().get(0).serial() : cursor.name());
    }
}
