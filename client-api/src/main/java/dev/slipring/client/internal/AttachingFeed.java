package dev.slipring.client.internal;

import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.client.internal.subscribe.SubscriptionSpec;
import dev.slipring.client.internal.wake.StepAside;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Subscribes to whichever topic has a name, through deletions and resizes. Between topics it holds nothing open. */
final class AttachingFeed implements Feed {
    private final Slipring slipring;
    private final String name;
    private final SubscriptionOptions options;
    private final SubscriptionSpec spec;
    private volatile @Nullable AttachedTopic topic;
    private volatile boolean closed;
    private @Nullable Reader reader;

    /** The topic that was last read, if any, and how far. */
    private @Nullable Long topicId;

    private long position;

    /** The last request to step aside that was seen, and until when it is obeyed. */
    private long request;

    private long awayUntilNanos = System.nanoTime();
    private String lastRefusal = "";

    AttachingFeed(Slipring slipring, String name, SubscriptionOptions options) {
        this.slipring = slipring;
        this.name = name;
        this.options = options;
        this.spec = Readers.specOf(options);
        if (spec.manualAcknowledge) {
            throw new IllegalArgumentException("a loop that attaches by itself cannot use manualAcknowledge(), since"
                    + " nobody could acknowledge. Open the subscription, and pass it to SubscriptionLoop.of.");
        }
        try {
            attach(true);
        } catch (SlipringException e) {
            if (!isMissing(e)) {
                throw e;
            }
            logWaiting();
        }
    }

    @Override
    public @Nullable Subscription subscription() {
        Reader current = reader;
        if (current == null) {
            tryAttach();
        } else if (current.isOpen()) {
            long asked;
            current.enter();
            try {
                asked = StepAside.request(current.topic);
            } finally {
                current.exit();
            }
            if (isNew(asked)) {
                request = asked;
                awayUntilNanos = System.nanoTime() + StepAside.AWAY_NANOS;
                leave(current);
            }
        }
        return reader;
    }

    @Override
    public boolean isLeaving() {
        return reader != null && isNew(StepAside.request(reader.topic));
    }

    private boolean isNew(long asked) {
        return asked != 0 && asked != request;
    }

    @Override
    public boolean replace() {
        if (reader != null) {
            leave(reader);
            logWaiting();
        }
        return true;
    }

    private void leave(Reader current) {
        try {
            position = current.position();
        } finally {
            reader = null;
            detach();
        }
    }

    private void tryAttach() {
        try {
            attach(false);
        } catch (SlipringException e) {
            if (!isMissing(e) && !e.toString().equals(lastRefusal)) {
                lastRefusal = e.toString();
                throw e;
            }
        } catch (IllegalStateException e) {
            // The connection to the directory has been closed.
            close();
            throw e;
        }
    }

    private static boolean isMissing(SlipringException e) {
        return e.reason() == Reason.NOT_FOUND || e.reason() == Reason.TOPIC_GONE;
    }

    private void attach(boolean first) {
        AttachedTopic attached = (AttachedTopic) slipring.attach(name);
        topic = attached;
        try {
            long asked = attached.call(() -> StepAside.request(attached.shared()));
            if (closed || (asked != 0 && asked == request && System.nanoTime() - awayUntilNanos < 0)) {
                return;
            }
            if (first) {
                request = asked;
            }
            Reader opened = (Reader) (first ? attached.subscribe(options) : subscribeAgain(attached));
            opened.enter();
            try {
                opened.topic.sleepers.offerToStepAside(opened.id);
            } finally {
                opened.exit();
            }
            reader = opened;
            topicId = attached.id();
            lastRefusal = "";
        } finally {
            if (reader == null) {
                detach();
            }
        }
    }

    /** A name keeps its own place, and a snapshot needs none. */
    private Subscription subscribeAgain(AttachedTopic attached) {
        if (spec.lastValues) {
            return attached.subscribe(options);
        }
        if (spec.name.isEmpty() && topicId != null && topicId == attached.id()) {
            try {
                return attached.subscribe(options.from(position));
            } catch (SlipringException e) {
                if (e.reason() == Reason.POSITION_NOT_KEPT) {
                    // The loss is reported, and the next attempt takes what is left.
                    topicId = null;
                }
                throw e;
            }
        }
        return attached.subscribe(options.fromEarliest());
    }

    private void logWaiting() {
        LoggerFactory.getLogger(AttachingFeed.class)
                .info("waiting for topic '{}' to be created in {}", name, slipring.directory());
    }

    private void detach() {
        AttachedTopic attached = topic;
        if (attached != null) {
            attached.close();
            topic = null;
        }
    }

    @Override
    public boolean isClosed() {
        return closed;
    }

    @Override
    public void close() {
        // Either we see the topic that is being attached, or its attacher sees this.
        closed = true;
        AttachedTopic attached = topic;
        if (attached != null) {
            attached.close();
        }
    }

    @Override
    public String toString() {
        return "topic=" + name;
    }
}
