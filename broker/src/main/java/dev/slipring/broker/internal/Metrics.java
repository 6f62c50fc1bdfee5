package dev.slipring.broker.internal;

import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Cursor;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongBinaryOperator;
import java.util.function.ToLongFunction;

/** Turns topics' states into metrics. docs/operations.md lists them. */
final class Metrics {
    private static final String PREFIX = "slipring_";

    private final List<TopicStats> topics;
    private final MetricSnapshots.Builder metrics = MetricSnapshots.builder();

    private Metrics(List<TopicStats> topics) {
        this.topics = topics;
    }

    static MetricSnapshots of(Map<String, Optional<TopicStats>> states) {
        Metrics all =
                new Metrics(states.values().stream().flatMap(Optional::stream).toList());
        Map<Labels, Long> up = new HashMap<>();
        states.forEach((name, state) -> up.put(Labels.of("topic", name), state.isPresent() ? 1L : 0L));
        all.gauge("topic_up", "1 if the broker can use the topic, else 0.", up);
        all.addTopics();
        all.addClients();
        all.addSubscriptions();
        return all.metrics.build();
    }

    private void addTopics() {
        counter("topic_positions", "Positions taken: one for each message, batch or hole.", TopicStats::tail);
        counter("topic_attaches", "Publishers and subscriptions opened.", TopicStats::attaches);
        counter("topic_revocations", "Cells of slow or dead publishers stepped over.", TopicStats::revocations);
        counter("topic_recoveries", "Dead clients cleaned up after.", TopicStats::recoveries);
        gauge("topic_cells", "Entries that the ring can keep.", t -> t.options().cells());
        gauge("topic_file_bytes", "Length of the topic's file.", TopicStats::fileBytes);
        gauge("topic_arena_bytes", "Size of the arena.", t -> t.options().arenaBytes());
        gauge(
                "topic_arena_used_bytes",
                "Arena pages that hold records or are being filled.",
                TopicStats::arenaUsedBytes);
        gauge("topic_arena_pinned_bytes", "Arena pages that are retained or being read.", TopicStats::arenaPinnedBytes);
    }

    private void addClients() {
        Map<Labels, Long> values = new HashMap<>();
        for (TopicStats topic : topics) {
            for (TopicStats.Role role : TopicStats.Role.values()) {
                values.put(
                        Labels.of("topic", topic.name(), "role", word(role)),
                        topic.clients().stream()
                                .filter(client -> client.alive() && client.role() == role)
                                .count());
            }
        }
        gauge("topic_clients", "Live clients.", values);
    }

    private void addSubscriptions() {
        gauge("subscription_lag", "Positions not yet read.", bySubscription(Cursor::lag, Math::max));
        gauge(
                "subscription_leases",
                "Entries that workers have not finished.",
                bySubscription(Cursor::leases, Long::sum));
        gauge(
                "subscription_holders",
                "Clients that have the subscription open.",
                bySubscription(cursor -> cursor.holders().size(), Long::sum));
        gauge(
                "subscription_holds_publishers_back",
                "1 if publishers lack room that the subscription would free, else 0.",
                bySubscription(cursor -> cursor.holdsPublishersBack() ? 1 : 0, Math::max));
    }

    /** The unnamed subscriptions of a kind are merged, so that clients that come and go make no new series. */
    private Map<Labels, Long> bySubscription(ToLongFunction<Cursor> value, LongBinaryOperator merge) {
        Map<Labels, Long> values = new HashMap<>();
        for (TopicStats topic : topics) {
            for (Cursor cursor : topic.subscriptions()) {
                Labels labels = Labels.of("topic", topic.name(), "kind", word(cursor.kind()), "name", cursor.name());
                values.merge(labels, value.applyAsLong(cursor), merge::applyAsLong);
            }
        }
        return values;
    }

    private void counter(String name, String help, ToLongFunction<TopicStats> value) {
        CounterSnapshot.Builder counter =
                CounterSnapshot.builder().name(PREFIX + name).help(help);
        for (TopicStats topic : topics) {
            // A damaged file may hold a negative count, which would fail the scrape of every topic.
            counter.dataPoint(CounterDataPointSnapshot.builder()
                    .labels(Labels.of("topic", topic.name()))
                    .value((double) Math.max(0, value.applyAsLong(topic)))
                    .build());
        }
        metrics.metricSnapshot(counter.build());
    }

    private void gauge(String name, String help, ToLongFunction<TopicStats> value) {
        Map<Labels, Long> values = new HashMap<>();
        topics.forEach(topic -> values.put(Labels.of("topic", topic.name()), value.applyAsLong(topic)));
        gauge(name, help, values);
    }

    private void gauge(String name, String help, Map<Labels, Long> values) {
        GaugeSnapshot.Builder gauge =
                GaugeSnapshot.builder().name(PREFIX + name).help(help);
        values.forEach((labels, value) -> gauge.dataPoint(GaugeDataPointSnapshot.builder()
                .labels(labels)
                .value(value.doubleValue())
                .build()));
        metrics.metricSnapshot(gauge.build());
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
