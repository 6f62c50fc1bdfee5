package dev.slipring.client.internal.support;

import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Cursor;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Something in a topic's state that its operator should look at. The broker's log, {@code stat}, {@code top} and
 * {@code doctor} all report these, and the alert rules have the same thresholds.
 *
 * @param subject what is in trouble, in words that stay the same while the trouble lasts
 * @param problem a clause that begins with the subject and has the present figures
 * @param remedy a sentence that says what to do
 */
public record Trouble(Kind kind, String subject, String problem, String remedy) {
    /** The fill ratio from which a subscription is nearly full. */
    public static final double NEARLY_FULL = 0.8;

    /** The kinds of trouble, worst first. */
    public enum Kind {
        HOLDS_BACK,
        NEARLY_FULL,
        FAILING_JOBS,
        STALE_VALUES
    }

    /** Returns a topic's troubles, worst first. */
    public static List<Trouble> in(TopicStats topic) {
        List<Trouble> troubles = new ArrayList<>();
        for (Cursor cursor : topic.subscriptions()) {
            troubles.addAll(of(topic, cursor));
        }
        int stale = topic.staleLastValues();
        if (stale > 0) {
            troubles.add(new Trouble(
                    Kind.STALE_VALUES,
                    "the last-value table",
                    "the last-value table has " + stale + " stale " + (stale == 1 ? "value" : "values"),
                    "Messages were overwritten while no broker ran, or a bridge missed some. Keep a broker running, and"
                            + " publish those tags again."));
        }
        troubles.sort(Comparator.comparing(Trouble::kind));
        return troubles;
    }

    /** Returns the troubles of one of a topic's subscriptions, worst first. */
    public static List<Trouble> of(TopicStats topic, Cursor cursor) {
        List<Trouble> troubles = new ArrayList<>();
        if (cursor.holdsPublishersBack()) {
            troubles.add(ofRoom(Kind.HOLDS_BACK, "holds publishers back", topic, cursor));
        } else if (cursor.fillRatio() >= NEARLY_FULL) {
            troubles.add(ofRoom(Kind.NEARLY_FULL, "is nearly full", topic, cursor));
        }
        if (cursor.failingJobs() > 0) {
            String subject = subject(cursor);
            troubles.add(new Trouble(
                    Kind.FAILING_JOBS,
                    subject,
                    subject + " has " + cursor.failingJobs() + " failing "
                            + (cursor.failingJobs() == 1 ? "job" : "jobs")
                            + (cursor.atRetryLimit() ? ", and takes no new ones until some succeed" : ""),
                    "List them with: slipring subscription jobs " + topic.name() + " " + cursor.name()));
        }
        return troubles;
    }

    private static Trouble ofRoom(Kind kind, String predicate, TopicStats topic, Cursor cursor) {
        String subject = subject(cursor);
        boolean forgotten = cursor.holders().isEmpty() && !cursor.name().isEmpty();
        return new Trouble(
                kind,
                subject,
                subject + " " + predicate + " (" + percent(cursor.fillRatio()) + " full, " + cursor.lag() + " behind"
                        + (forgotten ? ", held by nobody)" : ")"),
                forgotten
                        ? "Start its reader, or give up its messages with: slipring subscription delete " + topic.name()
                                + " " + cursor.name()
                        : "See whether its reader is stopped or too slow, or make the topic larger.");
    }

    private static String subject(Cursor cursor) {
        if (!cursor.name().isEmpty()) {
            boolean group = cursor.kind() == SubscriptionOptions.Kind.GROUP;
            return (group ? "group '" : "durable subscription '") + cursor.name() + "'";
        }
        return cursor.holders().stream()
                .map(holder -> (holder.role() == TopicStats.Role.BROKER ? "the broker" : "the lossless subscription")
                        + " in process " + holder.pid())
                .findFirst()
                .orElse("a lossless subscription");
    }

    /** Rounds down, so that only what is full reads 100%. */
    public static String percent(double ratio) {
        return (int) (ratio * 100) + "%";
    }
}
