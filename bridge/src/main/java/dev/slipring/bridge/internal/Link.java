package dev.slipring.bridge.internal;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.BridgeState;
import io.aeron.exceptions.RegistrationException;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Sends a topic to one destination, through as many sessions as it takes. */
final class Link {
    private static final long RETRY_NANOS = 500_000_000;
    private static final int MESSAGES_PER_TURN = 8192;

    private final Media media;
    private final Topic topic;
    private final Destination destination;
    private final @Nullable String name;
    private final Consumer<String> notices;
    private final GapLog gaps;
    private final Outbox outbox = new Outbox();
    private final Origin origin;
    private final @Nullable LastValueRelay relay;
    private final MessageHandler handler;
    private Subscription source;
    private @Nullable Connection connection;
    private boolean accepted;
    private boolean rejected;
    private boolean forked;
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
        BridgeState state = new BridgeState(topic);
        this.origin = new Origin(topic, state, destination);
        this.relay = topic.options().lastValueKeys() == 0
                ? null
                : new LastValueRelay(topic, state, outbox, this::reportGap, this.notices);
        this.handler = relay == null ? outbox : relay;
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
            if (relay == null) {
                outbox.onGap(from, to);
            } else {
                relay.onGap(from, to);
            }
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
        if (isAhead(open)) {
            fork(open);
            return 0;
        }
        acknowledge(open.next());
        String refusal = open.refusal();
        if (refusal != null) {
            throw failure(refusal);
        }
        if (open.isLost(nowNanos)) {
            disconnect(open);
            return 0;
        }
        if (!accepted && open.next() >= 0) {
            begin(open);
        } else if (!accepted && !rejected && open.rejection() != null) {
            rejected = true;
            reportTrouble("refused: " + open.rejection() + ". Still trying.");
        }
        return (accepted ? read(open) : 0) + offer(open);
    }

    /** A receiver that outlived the last sender can be ahead of this one, but not of all that the topic has sent. */
    private boolean isAhead(Connection open) {
        return open.next() > outbox.position() && open.next() > origin.sentBelow();
    }

    private void fork(Connection open) {
        if (accepted || forked) {
            throw failure("it claims to have all before position " + open.next() + ", which was never sent."
                    + " Restart the receiver.");
        }
        notices.accept("it has more than this topic has sent, as when a backup is restored. Sending all from position "
                + source.position() + " as new.");
        forked = true;
        origin.fork();
        connection = null;
        open.close();
    }

    private void begin(Connection open) {
        accepted = true;
        forked = false;
        lastTrouble = "";
        notices.accept("connected, at position " + open.next());
        if (relay != null) {
            relay.begin(hasValuesBelow(open), source.position());
        }
    }

    /** Returns the position below which the receiver needs no last values. */
    private long hasValuesBelow(Connection open) {
        if (open.next() > 0 || open.detail() == Wire.EXACT) {
            return open.next();
        }
        if (name == null) {
            return confirmed;
        }
        boolean firstEver = origin.sentBelow() == 0 && !Wire.mayContinue(origin.feed());
        return firstEver ? 0 : source.position();
    }

    private int read(Connection open) {
        int count = 0;
        while (outbox.hasRoom(open.data) && count < MESSAGES_PER_TURN) {
            // One at a time, since the next message may be as long as the topic allows.
            if (source.poll(handler, 1) == 0) {
                if (relay != null) {
                    relay.reach(source.position());
                }
                // A subscription passes holes by itself, and a receiver that was not told would take them for a loss.
                outbox.skipTo(source.position());
                break;
            }
            count++;
        }
        return count;
    }

    private int offer(Connection open) {
        origin.willSendBelow(outbox.position());
        return outbox.offer(open.data) ? 1 : 0;
    }

    /** Sends what has been read already, and takes acknowledgements, for a stop that leaves nothing in doubt. */
    int finish(long nowNanos) {
        Connection open = connection;
        if (open == null || isFinished()) {
            return 0;
        }
        open.listen(nowNanos);
        if (open.isLost(nowNanos) || isAhead(open)) {
            accepted = false;
            return 0;
        }
        acknowledge(open.next());
        return offer(open);
    }

    boolean isFinished() {
        return connection == null
                || !accepted
                || connection.refusal() != null
                || connection.next() >= outbox.position();
    }

    private void acknowledge(long next) {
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
        rejected = false;
        try {
            connection = new Connection(media, destination);
            // Last values can lie at any position, and which are needed is known only from the answer.
            outbox.greet(topic.id(), origin.feed(), relay == null ? source.position() : 0);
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
        } else if (!rejected) {
            reportTrouble("no answer on UDP ports " + destination.address().ports() + ". Still trying.");
        }
    }

    private void reportTrouble(String trouble) {
        // Figures such as the free space change from try to try.
        String kind = trouble.replaceAll("[0-9.]", "");
        if (!kind.equals(lastTrouble)) {
            lastTrouble = kind;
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
