package dev.slipring.broker.internal;

import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Client;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Tells what a topic's clients did between two readings of its state.
 *
 * <p>Any attached JVM may be the one that cleans up after a dead client, often before the broker has seen it dead. The
 * count of recoveries then says how many of those that have gone died, and that is put down to named clients only when
 * it leaves no choice.
 */
final class ClientLog {
    private final String topic;
    private final Consumer<String> info;
    private final Consumer<String> warning;

    /** The description of each client of the last reading, by serial. */
    private Map<Long, String> present = Map.of();

    /** The serials of those among them whose death has been told. */
    private final Set<Long> dead = new HashSet<>();

    /** Deaths that have been told and that the count of recoveries does not include yet. */
    private long awaitedRecoveries;

    private long attaches;
    private long recoveries;

    ClientLog(TopicStats first, Consumer<String> info, Consumer<String> warning) {
        this.topic = first.name() + ": ";
        this.info = info;
        this.warning = warning;
        this.attaches = first.attaches();
        this.recoveries = first.recoveries();
        update(first, " is attached");
    }

    void update(TopicStats stats) {
        update(stats, " attached");
    }

    private void update(TopicStats stats, String arrival) {
        Map<Long, String> now = new LinkedHashMap<>();
        long unseen = stats.attaches() - attaches;
        for (Client client : stats.clients()) {
            String who = describe(client, stats);
            now.put(client.serial(), who);
            if (!present.containsKey(client.serial())) {
                unseen -= client.serial() > attaches ? 1 : 0;
                info.accept(topic + who + arrival);
            }
            if (!client.alive() && dead.add(client.serial())) {
                awaitedRecoveries++;
                warning.accept(topic + who + " died");
            }
        }
        List<String> gone = new ArrayList<>();
        present.forEach((serial, who) -> {
            if (!now.containsKey(serial)) {
                if (dead.remove(serial)) {
                    info.accept(topic + "recovered what " + who + " held");
                } else {
                    gone.add(who);
                }
            }
        });
        long recovered = Math.max(0, stats.recoveries() - recoveries);
        long awaited = Math.min(recovered, awaitedRecoveries);
        // A cleaner that dies may leave a recovery uncounted, so none is awaited once its client has gone.
        awaitedRecoveries = Math.min(awaitedRecoveries - awaited, dead.size());
        tellDepartures(gone, Math.max(0, unseen), recovered - awaited);
        present = now;
        attaches = stats.attaches();
        recoveries = stats.recoveries();
    }

    private void tellDepartures(List<String> gone, long unseen, long deaths) {
        if (unseen > 0) {
            info.accept(topic + clients(unseen) + " attached briefly");
        }
        long unnamedDeaths = deaths;
        for (String who : gone) {
            if (deaths >= gone.size() + unseen) {
                unnamedDeaths--;
                warning.accept(topic + who + " died; recovered what it held");
            } else {
                info.accept(topic + who + (deaths == 0 ? " detached" : " detached or died"));
            }
        }
        if (unnamedDeaths > 0) {
            warning.accept(topic + clients(unnamedDeaths) + " died; recovered all that was held");
        }
    }

    private static String clients(long count) {
        return count + (count == 1 ? " client" : " clients");
    }

    private static String describe(Client client, TopicStats stats) {
        String what = client.role().name();
        String name = "";
        for (TopicStats.Cursor cursor : stats.subscriptions()) {
            if (client.role() == TopicStats.Role.SUBSCRIBER && cursor.holders().contains(client)) {
                what = cursor.kind() + " " + what;
                name = cursor.name().isEmpty() ? "" : " '" + cursor.name() + "'";
                break;
            }
        }
        return what.toLowerCase(Locale.ROOT).replace('_', ' ') + name + " (client " + client.serial() + ", process "
                + client.pid() + ")";
    }
}
