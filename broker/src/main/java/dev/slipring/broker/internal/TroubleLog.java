package dev.slipring.broker.internal;

import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.support.Trouble;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Tells when one of a topic's troubles begins and when it is over. A busy topic is full for moments all day, so it
 * takes two readings in a row to begin one, and ten without it to end it.
 */
final class TroubleLog {
    static final int QUIET_READINGS = 10;

    private record Key(Trouble.Kind kind, String subject) {}

    private static final class Episode {
        long lastSeen;
        boolean told;
    }

    private final Consumer<String> info;
    private final Consumer<String> warning;
    private final Map<Key, Episode> episodes = new HashMap<>();
    private long reading;

    TroubleLog(Consumer<String> info, Consumer<String> warning) {
        this.info = info;
        this.warning = warning;
    }

    void update(TopicStats stats) {
        reading++;
        for (Trouble trouble : Trouble.in(stats)) {
            see(stats, trouble);
        }
        for (Iterator<Map.Entry<Key, Episode>> all = episodes.entrySet().iterator(); all.hasNext(); ) {
            Map.Entry<Key, Episode> entry = all.next();
            Episode episode = entry.getValue();
            if (reading - episode.lastSeen >= (episode.told ? QUIET_READINGS : 1)) {
                all.remove();
                if (episode.told) {
                    info.accept(stats.name() + ": " + ending(entry.getKey()));
                }
            }
        }
    }

    private void see(TopicStats stats, Trouble trouble) {
        Key key = new Key(trouble.kind(), trouble.subject());
        Episode episode = episodes.get(key);
        if (episode == null) {
            episode = new Episode();
            episodes.put(key, episode);
        } else if (!episode.told && episode.lastSeen < reading) {
            episode.told = true;
            warning.accept(stats.name() + ": " + trouble.problem() + ". " + trouble.remedy());
        }
        episode.lastSeen = reading;
        // One that went from nearly full to holding publishers back has not got better.
        Episode milder = episodes.get(new Key(Trouble.Kind.NEARLY_FULL, trouble.subject()));
        if (trouble.kind() == Trouble.Kind.HOLDS_BACK && milder != null && milder.told) {
            milder.lastSeen = reading;
        }
    }

    private static String ending(Key key) {
        return key.subject
                + switch (key.kind) {
                    case HOLDS_BACK -> " no longer holds publishers back";
                    case NEARLY_FULL -> " is no longer nearly full";
                    case FAILING_JOBS -> " has no more failing jobs";
                    case STALE_VALUES -> " has no more stale values";
                };
    }
}
