package dev.slipring.bridge.internal;

import dev.slipring.bridge.internal.LinkTable.Progress;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a receiver remembers of the links that have fed it, in order to drop what they send again. It is kept in the
 * topic too, for the next receiver; but not for a sender of release 0.1.0, whose feed may be that of a copy.
 */
final class Feeds {
    private static final int REMEMBERED = 4096;

    private final Map<Key, Feed> feeds = new LinkedHashMap<>(16, 0.75f, true);
    private final LinkTable links;

    /** Each position from {@link #first} up to {@link #next} is published, held no message, or was reported missed. */
    static final class Feed {
        private final long first;
        private final @Nullable Progress stored;
        private long next;

        private Feed(long first, @Nullable Progress stored) {
            this.first = first;
            this.stored = stored;
            this.next = first;
        }

        long next() {
            return next;
        }

        /** Follows the publish, so a death between the two repeats that one entry. */
        void advance(long to) {
            next = to;
            if (stored != null) {
                stored.raise(to);
            }
        }

        /** Learns what other receivers of the topic have had, and takes a slot again if this feed has lost its own. */
        void refresh() {
            if (stored != null) {
                next = Math.max(next, stored.next());
            }
        }
    }

    private record Key(long topicId, long feed) {}

    Feeds(LinkTable links) {
        this.links = links;
    }

    /**
     * Returns the feed that a session continues, if any. All of a link's sessions share it, even while they overlap.
     */
    @Nullable
    Feed find(long topicId, long id, long start) {
        Feed feed = feeds.get(new Key(topicId, id));
        Progress stored = feed == null ? findStored(topicId, id) : null;
        if (stored != null) {
            feed = remember(topicId, id, new Feed(stored.first, stored));
        }
        // What lies before the first position is not known to be a repeat, so a link that goes back there starts anew.
        if (feed == null || start < feed.first) {
            return null;
        }
        feed.refresh();
        return feed;
    }

    Feed begin(long topicId, long id, long start) {
        Progress stored = Wire.isDrawn(id) ? links.add(keyOf(topicId, id), start, findStored(topicId, id)) : null;
        return remember(topicId, id, new Feed(start, stored));
    }

    private @Nullable Progress findStored(long topicId, long id) {
        return Wire.isDrawn(id) ? links.find(keyOf(topicId, id), -1) : null;
    }

    private static long keyOf(long topicId, long id) {
        return (topicId ^ id) | 1;
    }

    private Feed remember(long topicId, long id, Feed feed) {
        feeds.put(new Key(topicId, id), feed);
        if (feeds.size() > REMEMBERED) {
            feeds.remove(feeds.keySet().iterator().next());
        }
        return feed;
    }
}
