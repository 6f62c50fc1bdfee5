package dev.slipring.bridge.internal;

import java.util.LinkedHashMap;
import java.util.Map;

/** What a receiver remembers of the links that have fed it, in order to drop what they send again. */
final class Feeds {
    private static final int REMEMBERED = 4096;

    private final Map<Key, Feed> feeds = new LinkedHashMap<>(16, 0.75f, true);

    /** Each position from {@link #first} up to {@link #next} is published, held no message, or was reported missed. */
    static final class Feed {
        final long first;
        long next;

        Feed(long first) {
            this.first = first;
            this.next = first;
        }
    }

    private record Key(long topicId, long feed) {}

    /** Returns the feed that a session continues. All of a link's sessions share it, even while they overlap. */
    Feed find(long topicId, long id, long start) {
        Key key = new Key(topicId, id);
        Feed feed = feeds.get(key);
        // What lies before the first position is not known to be a repeat, so a link that goes back there starts anew.
        if (feed == null || start < feed.first) {
            feed = new Feed(start);
            feeds.put(key, feed);
        }
        if (feeds.size() > REMEMBERED) {
            feeds.remove(feeds.keySet().iterator().next());
        }
        return feed;
    }
}
