package dev.slipring.recording.internal.replay;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.subscribe.Retained;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Place;
import dev.slipring.recording.internal.read.Overlap;
import dev.slipring.recording.internal.read.Segments;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The live topic, for a following replay that has caught up. It is a lossy subscription that is given up at its first
 * gap, where the disk takes over.
 *
 * <p>It stands between that subscription and the handler, as the message too. So it knows how much of a batch is
 * delivered, and a message that is retained is a copy, which outlasts the subscription and pins nothing in the topic.
 */
final class LiveFeed implements MessageHandler, Message, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(LiveFeed.class);

    /** How long to stay on disk after an overrun, and after finding no topic to join. */
    private static final long REJOIN_NANOS = 5_000_000;

    private static final long REATTACH_NANOS = 200_000_000;

    private final Slipring slipring;
    private final Segments segments;
    private final Progress progress;
    private final Place until;
    private final SubscriptionOptions options;
    private final Overrun overrun = new Overrun();
    private @Nullable Topic topic;
    private Description.@Nullable Source source;
    private int epoch;
    private volatile @Nullable Subscription subscription;
    private long nextTryNanos = System.nanoTime();
    private String lastProblem = "";

    @SuppressWarnings("NullAway.Init") // Set by each poll.
    private MessageHandler handler;

    @SuppressWarnings("NullAway.Init") // Set for each message.
    private Message message;

    private boolean inHandler;
    private int count;

    /** Ends a poll at a gap, and so leaves the subscription before it. */
    private static final class Overrun extends RuntimeException {
        private static final long serialVersionUID = 1;

        Overrun() {
            super(null, null, false, false);
        }
    }

    LiveFeed(Path topics, Segments segments, Request request, Progress progress, Place until) {
        this.slipring = Slipring.connect(topics);
        this.segments = segments;
        this.progress = progress;
        this.until = until;
        SubscriptionOptions lossy = SubscriptionOptions.lossy().onGap((from, to) -> {
            throw overrun;
        });
        this.options = request.tags.length == 0 ? lossy : lossy.tags(request.tags);
    }

    /** Returns the subscription while the replay is live, from any thread. */
    @Nullable
    Subscription subscription() {
        return subscription;
    }

    /** Returns the topic's file that was last joined. */
    Description.Source source() {
        return Objects.requireNonNull(source);
    }

    /** Joins the topic at the replay's progress, if it is the one that a segment was recorded from and keeps that. */
    boolean tryJoin(int segment) throws IOException {
        if (progress.epoch == 0 || progress.index != 0 || System.nanoTime() - nextTryNanos < 0) {
            return false;
        }
        try {
            if (topic == null || epoch != progress.epoch) {
                attach(segment);
            }
            if (topic != null) {
                SubscriptionOptions from = options.from(progress.position);
                subscription = topic.subscribe(until.epoch() == epoch ? from.until(until.position()) : from);
                return true;
            }
        } catch (SlipringException | NoSuchFileException e) {
            Reason reason = e instanceof SlipringException failure ? failure.reason() : Reason.NOT_FOUND;
            if (reason == Reason.POSITION_NOT_KEPT) {
                nextTryNanos = System.nanoTime() + REJOIN_NANOS;
                return false;
            }
            if (reason != Reason.NOT_FOUND && reason != Reason.TOPIC_GONE && !lastProblem.equals(e.getMessage())) {
                lastProblem = String.valueOf(e.getMessage());
                LOG.warn("replay of {} follows the disk alone: {}", segments.layout.directory(), lastProblem);
            }
            detach();
        }
        nextTryNanos = System.nanoTime() + REATTACH_NANOS;
        return false;
    }

    private void attach(int segment) throws IOException {
        detach();
        Description description = segments.describe(segment);
        if (description == null) {
            return;
        }
        String name = description.source().topic();
        Topic found = slipring.attach(name);
        topic = found;
        Object inode = Files.getAttribute(new TopicStore(slipring.directory()).topicPath(name), "unix:ino");
        // Anything else waits until the recorder has judged it, and begun a segment.
        if (found.id() != progress.topicId
                || !inode.equals(description.source().inode())
                || !Overlap.agrees(segments, found, progress.position - Overlap.POSITIONS, progress.place())) {
            detach();
            return;
        }
        source = description.source();
        epoch = progress.epoch;
    }

    /** Polls the subscription. Afterwards there is none if the replay must go back to the disk. */
    int poll(Subscription live, MessageHandler user, int limit) {
        if (handler != user) {
            handler = user;
        }
        count = 0;
        inHandler = false;
        try {
            live.poll(this, limit);
            progress.reach(live.position());
        } catch (Overrun e) {
            progress.reach(live.position());
            leave(live);
        } catch (SlipringException e) {
            if (inHandler || e.reason() != Reason.TOPIC_GONE) {
                throw e;
            }
            leave(live);
            detach();
        }
        return count;
    }

    private void leave(Subscription live) {
        subscription = null;
        live.close();
        nextTryNanos = System.nanoTime() + REJOIN_NANOS;
    }

    private void detach() {
        Topic attached = topic;
        topic = null;
        CloseHelper.close(attached);
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // It saves a store, with its barrier, for each message.
    public void onMessage(Message delivered) {
        if (message != delivered) {
            message = delivered;
        }
        progress.handOut(delivered);
        inHandler = true;
        handler.onMessage(this);
        inHandler = false;
        progress.pass(delivered);
        count++;
    }

    @Override
    public DirectBuffer payload() {
        return message.payload();
    }

    @Override
    public int length() {
        return message.length();
    }

    @Override
    public int tag() {
        return message.tag();
    }

    @Override
    public long position() {
        return message.position();
    }

    @Override
    public int batchIndex() {
        return message.batchIndex();
    }

    @Override
    public int batchSize() {
        return message.batchSize();
    }

    @Override
    public int deliveryCount() {
        return 1;
    }

    @Override
    public RetainedMessage retain() {
        return retain(new Retained(new UnsafeBuffer()));
    }

    @Override
    public RetainedMessage retain(RetainedMessage closed) {
        if (!inHandler) {
            throw new IllegalStateException("a message can be retained only by its handler");
        }
        ((Retained) closed).fillCopy(message);
        return closed;
    }

    @Override
    public void close() {
        slipring.close();
    }
}
