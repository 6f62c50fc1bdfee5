package dev.slipring.cli.report;

import dev.slipring.cli.terminal.Table;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Client;
import dev.slipring.client.TopicStats.Cursor;
import dev.slipring.client.internal.support.Reports;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.client.internal.support.Trouble;
import dev.slipring.service.ServiceStats;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** A topic's state as people read it. */
public final class StatsText {
    private static final int MAX_PIDS = 4;

    private StatsText() {}

    /** Returns no lines for a topic that could not be read. */
    public static List<String> lines(Reading reading) {
        TopicStats topic = reading.stats();
        if (topic == null) {
            return List.of();
        }
        return reading.service() == null ? lines(topic) : lines(topic, reading.service());
    }

    private static List<String> lines(TopicStats topic, ServiceStats service) {
        List<String> lines = new ArrayList<>();
        lines.add(topic.name());
        lines.add("  service    " + load(service));
        lines.add("  calls      up to " + Sizes.format(service.maxLength()) + "; "
                + (service.idempotent() ? "idempotent" : "run at most once"));
        for (Cursor cursor : topic.subscriptions()) {
            if (cursor.kind() == Kind.GROUP && !cursor.holders().isEmpty()) {
                lines.add("  served by  " + holders(cursor));
            }
        }
        addWhoHoldsBack(lines, topic);
        return lines;
    }

    private static void addWhoHoldsBack(List<String> lines, TopicStats topic) {
        if (topic.subscriptions().stream().anyMatch(Cursor::holdsPublishersBack)) {
            lines.add("  held back  by " + Reports.whoHoldsBack(topic));
        }
    }

    static String load(ServiceStats service) {
        return count(service.servers(), "server") + ", " + count(service.callers(), "caller") + ", "
                + count(service.callsInFlight(), "call") + " in flight";
    }

    private static List<String> lines(TopicStats topic) {
        TopicOptions options = topic.options();
        List<String> lines = new ArrayList<>();
        lines.add(topic.name());
        lines.add("  ring       head " + topic.head() + ", write " + topic.write() + ", tail " + topic.tail() + "; "
                + unread(topic) + " of " + options.cells() + " cells unread; " + options.cellSize() + " B a cell");
        lines.add("  arena      " + Sizes.format(topic.arenaUsedBytes()) + " of " + Sizes.format(options.arenaBytes())
                + " used, " + Sizes.format(topic.arenaPinnedBytes()) + " pinned; messages up to "
                + Sizes.format(options.maxMessageLength()));
        if (options.lastValueKeys() > 0) {
            lines.add("  values     " + options.lastValueKeys() + " keys of up to "
                    + Sizes.format(options.lastValueBytes()) + "; kept by "
                    + (live(topic, TopicStats.Role.BROKER) > 0 ? "a broker" : "nobody: start a broker")
                    + (topic.staleLastValues() > 0 ? "; " + topic.staleLastValues() + " stale" : ""));
        }
        lines.add("  open       " + publishers(topic) + " of " + options.maxPublishers() + " publishers, "
                + subscribers(topic) + " of " + options.maxSubscriptions() + " subscriptions");
        lines.add("  so far     attaches " + topic.attaches() + ", revocations " + topic.revocations() + ", recoveries "
                + topic.recoveries());
        addWhoHoldsBack(lines, topic);
        for (Cursor cursor : topic.subscriptions()) {
            if (cursor.kind() == Kind.GROUP) {
                lines.add("  jobs       group '" + cursor.name() + "': " + jobs(cursor));
            }
        }
        Table clients = new Table(">CLIENT", "ROLE", ">PID", "STATE");
        for (Client client : topic.clients()) {
            clients.add(client.serial(), word(client.role()), client.pid(), client.alive() ? "alive" : "dead");
        }
        Table subscriptions = new Table("KIND", "NAME", ">POSITION", ">LAG", ">LEASES", ">FILL", "STATE");
        for (Cursor cursor : topic.subscriptions()) {
            String name = cursor.name().isEmpty() ? "-" : cursor.name();
            subscriptions.add(
                    word(cursor.kind()),
                    name,
                    cursor.position(),
                    cursor.lag(),
                    cursor.leases(),
                    Trouble.percent(cursor.fillRatio()),
                    state(cursor));
        }
        for (List<String> table : List.of(clients.lines(), subscriptions.lines())) {
            if (!table.isEmpty()) {
                lines.add("");
                table.forEach(line -> lines.add("  " + line));
            }
        }
        return lines;
    }

    /** Says who has a subscription open, and what it does to publishers. */
    public static String state(Cursor cursor) {
        if (cursor.holdsPublishersBack()) {
            return holders(cursor) + "; holds publishers back";
        }
        return holders(cursor)
                + (cursor.fillRatio() >= Trouble.NEARLY_FULL ? "; nearly full" : "")
                + (cursor.holders().isEmpty() ? "; will hold publishers back" : "");
    }

    static boolean hasHadFailures(Cursor group) {
        return group.failingJobs() + group.retries() + group.deadLetters() + group.drops() > 0;
    }

    static String jobs(Cursor group) {
        return group.failingJobs() + " waiting to be retried" + (group.atRetryLimit() ? " (the limit)" : "") + ", "
                + group.retries() + (group.retries() == 1 ? " retry, " : " retries, ")
                + count(group.deadLetters(), "dead letter") + ", " + count(group.drops(), "drop");
    }

    static String count(long count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }

    /** Returns the fill ratio of the fullest subscription. */
    static double fill(TopicStats topic) {
        return topic.subscriptions().stream()
                .mapToDouble(Cursor::fillRatio)
                .max()
                .orElse(0);
    }

    static String holders(Cursor cursor) {
        List<Client> holders = cursor.holders();
        if (holders.size() > MAX_PIDS) {
            return holders.size() + " workers";
        }
        StringJoiner pids = new StringJoiner(", ", "pid ", "").setEmptyValue("held by nobody");
        holders.forEach(client -> pids.add(client.pid()
                + (client.role() == TopicStats.Role.BROKER ? " (broker)" : "")
                + (client.alive() ? "" : " (dead)")));
        return pids.toString();
    }

    /** Returns the lag of the slowest subscription that publishers wait for. At the ring's size, they do. */
    static long unread(TopicStats topic) {
        long unread = 0;
        for (Cursor cursor : topic.subscriptions()) {
            if (cursor.kind() != Kind.LOSSY) {
                unread = Math.max(unread, cursor.lag());
            }
        }
        return unread;
    }

    public static long publishers(TopicStats topic) {
        return live(topic, TopicStats.Role.PUBLISHER) + live(topic, TopicStats.Role.EXCLUSIVE_PUBLISHER);
    }

    public static long subscribers(TopicStats topic) {
        return live(topic, TopicStats.Role.SUBSCRIBER);
    }

    private static long live(TopicStats topic, TopicStats.Role role) {
        return topic.clients().stream()
                .filter(client -> client.alive() && client.role() == role)
                .count();
    }

    /** Returns a role or a kind as output spells it. */
    public static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
