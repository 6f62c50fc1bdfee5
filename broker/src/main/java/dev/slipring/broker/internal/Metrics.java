package dev.slipring.broker.internal;

import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Cursor;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The samples of one scrape. docs/operations.md lists them. */
final class Metrics {
    private static final String PREFIX = "slipring_";

    private record Family(String name, String help, boolean counter) {}

    private final Map<Family, Map<Labels, Double>> families = new HashMap<>();

    private Metrics() {}

    static MetricSnapshots of(Supervisor supervisor, List<BrokerExtension> extensions) {
        Metrics metrics = new Metrics();
        supervisor.forEachTopic((name, topic) -> {
            boolean up = topic != null && metrics.tryAdd(topic, extensions);
            metrics.gauge(
                    "topic_up", "1 if the broker can use the topic, else 0.", up ? 1 : 0, Labels.of("topic", name));
        });
        MetricSnapshots.Builder all = MetricSnapshots.builder();
        metrics.families.forEach((family, samples) -> all.metricSnapshot(snapshot(family, samples)));
        return all.build();
    }

    private boolean tryAdd(Topic topic, List<BrokerExtension> extensions) {
        try {
            TopicStats stats = topic.stats();
            for (BrokerExtension extension : extensions) {
                extension.measure(topic, (name, help, value, labels) -> gauge(name, help, value, Labels.of(labels)));
            }
            addTopic(stats);
            stats.subscriptions().forEach(cursor -> addSubscription(stats, cursor));
            return true;
        } catch (RuntimeException | InternalError e) {
            // The next round logs why.
            return false;
        }
    }

    private void addTopic(TopicStats stats) {
        Labels topic = Labels.of("topic", stats.name());
        counter("topic_positions", "Positions taken: one for each message, batch or hole.", stats.tail(), topic);
        counter("topic_attaches", "Publishers and subscriptions opened.", stats.attaches(), topic);
        counter("topic_revocations", "Cells of slow or dead publishers stepped over.", stats.revocations(), topic);
        counter("topic_recoveries", "Dead clients cleaned up after.", stats.recoveries(), topic);
        gauge("topic_cells", "Entries that the ring can keep.", stats.options().cells(), topic);
        bytes("topic_cell", "Size of a cell.", stats.options().cellSize(), topic);
        bytes("topic_file", "Length of the topic's file.", stats.fileBytes(), topic);
        bytes("topic_arena", "Size of the arena.", stats.options().arenaBytes(), topic);
        bytes("topic_arena_used", "Arena pages that hold records or are being filled.", stats.arenaUsedBytes(), topic);
        bytes("topic_arena_pinned", "Arena pages that are retained or being read.", stats.arenaPinnedBytes(), topic);
        if (stats.options().lastValueKeys() > 0) {
            gauge(
                    "topic_stale_last_values",
                    "Tags whose last value may be out of date.",
                    stats.staleLastValues(),
                    topic);
        }
        for (TopicStats.Role role : TopicStats.Role.values()) {
            long live = stats.clients().stream()
                    .filter(client -> client.alive() && client.role() == role)
                    .count();
            gauge("topic_clients", "Live clients.", (double) live, topic.add("role", word(role)));
        }
    }

    /** The unnamed subscriptions of a kind share their labels, so that clients that come and go make no new series. */
    private void addSubscription(TopicStats stats, Cursor cursor) {
        Labels labels = Labels.of("topic", stats.name(), "kind", word(cursor.kind()), "name", cursor.name());
        gauge("subscription_lag", "Positions not yet read.", (double) cursor.lag(), labels);
        gauge(
                "subscription_fill_ratio",
                "The share of the cells or of the arena, whichever is greater, that it keeps from being reused.",
                cursor.fillRatio(),
                labels);
        gauge(
                "subscription_holds_publishers_back",
                "1 if publishers lack room that the subscription would free, else 0.",
                cursor.holdsPublishersBack() ? 1 : 0,
                labels);
        gauge("subscription_leases", "Entries that workers have not finished.", cursor.leases(), labels);
        samples("subscription_holders", "Clients that have the subscription open.", false)
                .merge(labels, (double) cursor.holders().size(), Double::sum);
        if (cursor.kind() == Kind.GROUP) {
            addGroup(cursor, labels);
        }
    }

    private void addGroup(Cursor group, Labels labels) {
        gauge("subscription_failing_jobs", "Jobs that wait for a retry, or are in one.", group.failingJobs(), labels);
        gauge(
                "subscription_at_retry_limit",
                "1 if so many jobs are failing that the group takes no new ones, else 0.",
                group.atRetryLimit() ? 1 : 0,
                labels);
        counter("subscription_retries", "Failed jobs given to a worker again.", group.retries(), labels);
        counter("subscription_dead_letters", "Jobs that a dead-letter handler took.", group.deadLetters(), labels);
        counter("subscription_drops", "Jobs given up, by a worker's option or an operator.", group.drops(), labels);
    }

    private void counter(String name, String help, long value, Labels labels) {
        // A damaged file may hold a negative count, which would fail the scrape of every topic.
        samples(name, help, true).put(labels, (double) Math.max(0, value));
    }

    private void bytes(String name, String help, long value, Labels labels) {
        gauge(name + "_bytes", help, (double) value, labels);
    }

    /** Of several samples with the same labels, the greatest counts. */
    private void gauge(String name, String help, double value, Labels labels) {
        samples(name, help, false).merge(labels, value, Math::max);
    }

    private Map<Labels, Double> samples(String name, String help, boolean counter) {
        return families.computeIfAbsent(new Family(PREFIX + name, help, counter), family -> new HashMap<>());
    }

    private static MetricSnapshot snapshot(Family family, Map<Labels, Double> samples) {
        if (family.counter) {
            CounterSnapshot.Builder counter =
                    CounterSnapshot.builder().name(family.name).help(family.help);
            samples.forEach((labels, value) -> counter.dataPoint(CounterDataPointSnapshot.builder()
                    .labels(labels)
                    .value(value)
                    .build()));
            return counter.build();
        }
        GaugeSnapshot.Builder gauge = GaugeSnapshot.builder().name(family.name).help(family.help);
        samples.forEach((labels, value) -> gauge.dataPoint(
                GaugeDataPointSnapshot.builder().labels(labels).value(value).build()));
        return gauge.build();
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
