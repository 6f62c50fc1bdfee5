package dev.slipring.bridge.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import io.aeron.exceptions.RegistrationException;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Sends a topic to one destination, through as many sessions as it takes. */
final class Link {
    private static final long RETRY_NANOS = 500_000_000;

    private final Media media;
    private final Topic topic;
    private final Destination destination;
    private final @Nullable String name;
    private final Consumer<String> notices;
    private final GapLog gaps;
    private final Outbox outbox = new Outbox();
    private Subscription source;
    private @Nullable Connection connection;
    private boolean accepted;
    private long retryNanos = System.nanoTime();
    private String lastTrouble = "";

    /** All below this position has been published by a receiver, or reported as missed. */
    private long acknowledged;

    /** The highest position that a receiver has acknowledged, which can be ahead of this sender. */
    private long confirmed;

    /** No gap is reported below this position, since it has been already or the receiver has the messages. */
    private long accounted;

    Link(Media media, Topic topic, Destination destination, Consumer<String> notices) {
        this.media = media;
        this.topic = topic;
        this.destination = destination;
        this.name = destination.subscription();
        this.notices = notice -> notices.accept("receiver " + destination.address() + ": " + notice);
        this.gaps = new GapLog(this.notices);
        source = topic.subscribe(options().fromEarliest());
        acknowledged = source.position();
        this.notices.accept(
                name == null
                        ? "sending lossily from position " + acknowledged
                        : "sending from position " + acknowledged + ", as durable subscription '" + name + "'");
    }

    private SubscriptionOptions options() {
        if (name != null) {
            return SubscriptionOptions.durable(name).manualAcknowledge();
        }
        return SubscriptionOptions.lossy().onGap((from, to) -> {
            outbox.onGap(from, to);
            reportGap(from, to);
        });
    }

    private void reportGap(long from, long to) {
        gaps.onGap(Math.max(from, accounted), to);
        accounted = Math.max(accounted, to);
    }

    int work(long nowNanos) {
        gaps.flushIfDue(nowNanos);
        Connection open = connection;
        if (open == null) {
            if (nowNanos - retryNanos >= 0) {
                connect(nowNanos);
            }
            return 0;
        }
        open.listen(nowNanos);
        if (open.next() >= 0) {
            acknowledge(open.next());
        }
        String refusal = open.refusal();
        if (refusal != null) {
            throw failure(refusal);
        }
        if (open.isLost(nowNanos)) {
            disconnect(open);
            return 0;
        }
        if (!accepted && open.next() >= 0) {
            accepted = true;
            lastTrouble = "";
            notices.accept("connected, at position " + open.next());
        }
        return send(open);
    }

    private int send(Connection open) {
        int work = 0;
        // One at a time, since the next message may be as long as the topic allows.
        while (accepted && outbox.hasRoom(open.data) && source.poll(outbox, 1) > 0) {
            work++;
        }
        return outbox.offer(open.data) ? work + 1 : work;
    }

    private void acknowledge(long next) {
        // A receiver that outlived the last sender can be ahead of this one, but never of the topic.
        if (next > confirmed && next > source.position() && next > topic.endPosition()) {
            throw failure("it claims to have all before position " + next + ", which is past the topic's end."
                    + " Restart the receiver.");
        }
        confirmed = Math.max(confirmed, next);
        accounted = Math.max(accounted, next);
        long below = Math.min(next, source.position());
        if (below > acknowledged) {
            acknowledged = below;
            if (name != null) {
                source.acknowledge(below);
            }
        }
    }

    private void connect(long nowNanos) {
        retryNanos = nowNanos + RETRY_NANOS;
        try {
            connection = new Connection(media, destination.address());
            outbox.greet(topic.id(), destination.feed(), source.position());
        } catch (IOException | RegistrationException e) {
            reportTrouble("cannot connect: " + Media.reason(e) + ". Still trying.");
        }
    }

    private void disconnect(Connection open) {
        connection = null;
        open.close();
        if (accepted) {
            accepted = false;
            notices.accept("connection lost. Trying again.");
            rewind();
        } else {
            reportTrouble("no answer on UDP ports " + destination.address().ports() + ". Still trying.");
        }
    }

    private void reportTrouble(String trouble) {
        if (!trouble.equals(lastTrouble)) {
            lastTrouble = trouble;
            notices.accept(trouble);
        }
    }

    /** Goes back to the first entry that is not acknowledged. A durable subscription does so by being opened. */
    private void rewind() {
        // What was in flight below a reported gap may be lost too, so such a gap is reported again with it.
        accounted = confirmed;
        source.close();
        try {
            source = topic.subscribe(name == null ? options().from(acknowledged) : options());
        } catch (SlipringException e) {
            if (e.reason() != SlipringException.Reason.POSITION_NOT_KEPT) {
                throw e;
            }
            source = topic.subscribe(options().fromEarliest());
            reportGap(acknowledged, source.position());
        }
        acknowledged = source.position();
    }

    private BridgeException failure(String cause) {
        return new BridgeException("cannot send topic '" + topic.name() + "' to " + destination.address() + ": " + cause
                + (name == null ? "" : " Subscription '" + name + "' keeps all that was not delivered."));
    }

    void close() {
        gaps.flush();
        source.close();
        if (connection != null) {
            connection.close();
        }
    }
}
