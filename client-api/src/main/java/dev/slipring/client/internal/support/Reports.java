package dev.slipring.client.internal.support;

import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.TopicStats;
import java.util.StringJoiner;

/** Says in words who is holding a topic up. */
public final class Reports {
    private Reports() {}

    /** Completes "held back by ...". */
    public static String whoHoldsBack(TopicStats stats) {
        StringJoiner who = new StringJoiner("; ");
        for (TopicStats.Cursor cursor : stats.subscriptions()) {
            if (cursor.holdsPublishersBack()) {
                who.add(describe(cursor));
            }
        }
        who.setEmptyValue("other publishers, or records that clients still hold ("
                + Sizes.format(stats.arenaPinnedBytes()) + " of the arena is retained or being read)");
        return who.toString();
    }

    /** Lists the subscriptions that a drain is waiting for. */
    public static String whoIsBehind(TopicStats stats) {
        StringJoiner who = new StringJoiner("; ").setEmptyValue("nobody now, but messages kept coming");
        for (TopicStats.Cursor cursor : stats.subscriptions()) {
            if (cursor.kind() != Kind.LOSSY && (cursor.lag() > 0 || cursor.leases() > 0)) {
                who.add(describe(cursor));
            }
        }
        return who.toString();
    }

    private static String describe(TopicStats.Cursor cursor) {
        StringJoiner holders = new StringJoiner(", ", cursor.holders().size() == 1 ? "process " : "processes ", "");
        holders.setEmptyValue("held by nobody");
        for (TopicStats.Client holder : cursor.holders()) {
            holders.add(Long.toString(holder.pid()));
        }
        String what = switch (cursor.kind()) {
            case DURABLE -> "durable subscription '" + cursor.name() + "'";
            case GROUP -> "group '" + cursor.name() + "'";
            default -> "a lossless subscription";
        };
        return what + " (" + holders + ", " + cursor.lag() + " behind"
                + (cursor.leases() > 0 ? ", " + cursor.leases() + " unfinished" : "")
                + (cursor.failingJobs() > 0 ? ", " + cursor.failingJobs() + " failing" : "")
                + (cursor.atRetryLimit() ? ", taking no more until some succeed)" : ")");
    }
}
