package dev.slipring.client;

import dev.slipring.client.internal.subscribe.SubscriptionSpec;
import dev.slipring.client.internal.subscribe.SubscriptionSpec.Start;
import dev.slipring.client.internal.support.Names;
import java.time.Duration;
import java.util.Objects;

/**
 * The kind of a subscription, where it starts and what it sees. Immutable: each setter returns a changed copy, or
 * throws an {@link IllegalArgumentException} if it does not apply to the kind.
 *
 * <p>For a durable subscription or a group the start counts only when the name is new. A name has 1 to 64 ASCII
 * letters, digits, dots, dashes and underscores, and does not begin with a dot or a dash.
 */
public final class SubscriptionOptions {
    /** The ways to consume a topic. Later releases may add kinds. */
    public enum Kind {
        /** Sees everything, in order. Publishers wait for it while its process lives. */
        LOSSLESS,
        /** Lossless, with a named cursor that stays in the topic. Publishers wait for it until it is deleted. */
        DURABLE,
        /** Never makes a publisher wait. When overrun it skips, and is told what it missed. */
        LOSSY,
        /** A named work queue: each entry goes to one worker. Publishers wait for it until it is deleted. */
        GROUP
    }

    private final SubscriptionSpec spec;

    private SubscriptionOptions(SubscriptionSpec spec) {
        this.spec = spec;
    }

    /** A {@link Kind#LOSSLESS} subscription, from the latest position. */
    public static SubscriptionOptions lossless() {
        return new SubscriptionOptions(new SubscriptionSpec(Kind.LOSSLESS, "", Start.LATEST));
    }

    /** A {@link Kind#DURABLE} subscription, which has one holder at a time. A new name starts at the earliest. */
    public static SubscriptionOptions durable(String name) {
        return new SubscriptionOptions(
                new SubscriptionSpec(Kind.DURABLE, Names.check("subscription", name), Start.EARLIEST));
    }

    /** A {@link Kind#LOSSY} subscription, from the latest position. */
    public static SubscriptionOptions lossy() {
        return new SubscriptionOptions(new SubscriptionSpec(Kind.LOSSY, "", Start.LATEST));
    }

    /**
     * A {@link Kind#LOSSY} subscription to a topic with {@link TopicOptions#lastValues}. It delivers the latest message
     * of every tag, and from then on the latest of each tag that has changed since it was last delivered. So it can be
     * as slow as it likes, and still ends on the latest values. Positions rise within a tag, but not across tags.
     *
     * <p>{@link Subscription#position()} stays short of the positions read until their values are delivered.
     */
    public static SubscriptionOptions conflating() {
        SubscriptionSpec spec = new SubscriptionSpec(Kind.LOSSY, "", Start.EARLIEST);
        spec.lastValues = true;
        return new SubscriptionOptions(spec);
    }

    /**
     * One worker of a {@link Kind#GROUP}. A new group starts at the earliest position.
     *
     * <p>A job whose handler throws, or whose worker dies, is retried until it succeeds: first at once, and then with a
     * {@link #maxBackoff back-off}. Other jobs go on meanwhile, but the rest of its batch waits for it. While too many
     * jobs are waiting the group takes no new ones: at most half of {@link TopicOptions#maxSubscriptions()}, or 2.
     */
    public static SubscriptionOptions group(String name) {
        return new SubscriptionOptions(new SubscriptionSpec(Kind.GROUP, Names.check("group", name), Start.EARLIEST));
    }

    /** Starts with the oldest message still kept. */
    public SubscriptionOptions fromEarliest() {
        return startingAt(Start.EARLIEST, 0);
    }

    /** Starts with the next message to be published. */
    public SubscriptionOptions fromLatest() {
        return startingAt(Start.LATEST, 0);
    }

    /** Starts at a position, which must be kept still, or be the topic's end. */
    public SubscriptionOptions from(long position) {
        return startingAt(Start.POSITION, notNegative("a position", position));
    }

    /** Starts with the last {@code count} messages that pass the filter, or all that are kept. Not for a group. */
    public SubscriptionOptions fromLast(long count) {
        require(spec.kind != Kind.GROUP, "a group cannot start from the last messages");
        return startingAt(Start.LAST, notNegative("a count of messages", count));
    }

    /**
     * Starts a lossless subscription, to a topic with {@link TopicOptions#lastValues}, with the latest message of every
     * tag as of one position, and goes on with all messages from there. The snapshot is copied when subscribing, and
     * {@link Subscription#position()} is one short of its position until it is delivered.
     */
    public SubscriptionOptions fromSnapshot() {
        if (isConflating()) {
            return this;
        }
        require(spec.kind == Kind.LOSSLESS, "only a lossless or conflating subscription can start with a snapshot");
        SubscriptionOptions copy = fromEarliest();
        copy.spec.lastValues = true;
        return copy;
    }

    /**
     * Delivers nothing at or above a position. It is finished when {@link Subscription#position()} gets there.
     *
     * <p>Last values are the exception, being always those of the present: a snapshot is delivered whole, and a
     * conflating subscription that was overrun may end on later values.
     */
    public SubscriptionOptions until(long position) {
        SubscriptionOptions copy = copy();
        copy.spec.end = notNegative("a position", position);
        return copy;
    }

    /** Delivers only messages with one of these tags, without touching the others' payloads. Not for a group. */
    public SubscriptionOptions tags(int... tags) {
        require(spec.kind != Kind.GROUP, "a group cannot filter by tag: it must finish every entry");
        require(tags.length > 0, "a filter needs at least one tag");
        SubscriptionOptions copy = copy();
        copy.spec.tags = tags.clone();
        return copy;
    }

    /**
     * Moves a lossless or durable cursor only on {@link Subscription#acknowledge()}, rather than when the handler
     * returns. Publishers wait for what is unacknowledged, and a durable subscription's next holder gets it again.
     */
    public SubscriptionOptions manualAcknowledge() {
        require(
                spec.kind == Kind.LOSSLESS || spec.kind == Kind.DURABLE,
                "only a lossless or durable subscription acknowledges");
        SubscriptionOptions copy = copy();
        copy.spec.manualAcknowledge = true;
        return copy;
    }

    /**
     * Sets whether a reader keeps some 30 microseconds behind a stream of many millions of messages a second, which it
     * does by default: a poll then spins for up to 16 microseconds before it reads. Reading right behind a publisher
     * can cut the rate of both to a fifth. It never delays the first message after a quiet moment, or a burst of up to
     * 64, and it does not apply to a group or to conflation.
     */
    public SubscriptionOptions stepBack(boolean allowed) {
        SubscriptionOptions copy = copy();
        copy.spec.stepBack = allowed;
        return copy;
    }

    /**
     * Sets whether a lossless or durable reader of a stream stores to the cache lines that it reads, which it does by
     * default. It stores what is there already. Between cores that share no cache, it can make publishing several times
     * faster.
     */
    public SubscriptionOptions writeBack(boolean allowed) {
        SubscriptionOptions copy = copy();
        copy.spec.writeBack = allowed;
        return copy;
    }

    /** Tells a handler which positions a lossy subscription missed. */
    public SubscriptionOptions onGap(GapHandler handler) {
        require(spec.kind == Kind.LOSSY, "only a lossy subscription has gaps");
        require(!isConflating(), "a conflating subscription has no gaps: it reports missing values");
        SubscriptionOptions copy = copy();
        copy.spec.gapHandler = Objects.requireNonNull(handler);
        return copy;
    }

    /** Makes a lossy subscription that was overrun go on from the newest entry, rather than the oldest one kept. */
    public SubscriptionOptions resumeAtNewest() {
        require(spec.kind == Kind.LOSSY, "only a lossy subscription can be overrun");
        require(!isConflating(), "a conflating subscription always resumes with the latest values");
        SubscriptionOptions copy = copy();
        copy.spec.resumeAtNewest = true;
        return copy;
    }

    /**
     * Sets the longest time for which this worker leaves a failed job waiting: 5 seconds by default, and from 0 to a
     * day, in whole milliseconds. The wait is up to 10 ms before the second retry and doubles from there to this cap.
     * Each is shortened at random by up to half.
     */
    public SubscriptionOptions maxBackoff(Duration cap) {
        require(spec.kind == Kind.GROUP, "only a group backs off");
        require(
                !cap.isNegative() && cap.compareTo(SubscriptionSpec.LONGEST_BACKOFF) <= 0,
                "the longest back-off must be from 0 to a day, not " + cap);
        SubscriptionOptions copy = copy();
        copy.spec.maxBackoffMillis = cap.toMillis();
        return copy;
    }

    /**
     * Makes this worker give a message to {@code handler} once {@code maxDeliveries} deliveries have ended in an
     * exception or a death. If that handler fails too, the message stays and is given to it again after the back-off.
     * Workers without this option go on giving it to their own handlers.
     */
    public SubscriptionOptions deadLetter(int maxDeliveries, MessageHandler handler) {
        require(spec.kind == Kind.GROUP, "only a group has dead letters");
        SubscriptionOptions copy = copy();
        copy.spec.maxDeliveries = atLeastOneDelivery(maxDeliveries);
        copy.spec.deadLetterHandler = Objects.requireNonNull(handler);
        return copy.checkDropComesLast();
    }

    /**
     * Makes this worker log and <em>lose</em> a message once {@code deliveries} deliveries, to any worker, have ended
     * in an exception or a death. Those to a {@link #deadLetter} handler count, so the number must be above that one's.
     * Without this option no message is ever dropped.
     */
    public SubscriptionOptions dropAfter(int deliveries) {
        require(spec.kind == Kind.GROUP, "only a group drops messages that fail");
        SubscriptionOptions copy = copy();
        copy.spec.dropAfter = atLeastOneDelivery(deliveries);
        return copy.checkDropComesLast();
    }

    private static int atLeastOneDelivery(int deliveries) {
        require(deliveries > 0, "the number of deliveries must be at least 1, not " + deliveries);
        return deliveries;
    }

    private SubscriptionOptions checkDropComesLast() {
        require(
                spec.deadLetterHandler == null
                        || spec.dropAfter == SubscriptionSpec.UNLIMITED
                        || spec.dropAfter > spec.maxDeliveries,
                "dropAfter(" + spec.dropAfter + ") would drop a message before deadLetter(" + spec.maxDeliveries
                        + ") got it: give dropAfter the greater number");
        return this;
    }

    /**
     * Tells a handler which values a snapshot or a conflating subscription cannot give. Without one, {@code poll}
     * throws a {@link SlipringException} for each such report, and can then be called again.
     */
    public SubscriptionOptions onMissingValue(MissingValueHandler handler) {
        require(spec.lastValues, "only a snapshot or a conflating subscription can miss values");
        SubscriptionOptions copy = copy();
        copy.spec.missingHandler = Objects.requireNonNull(handler);
        return copy;
    }

    /** Describes the kind, the start and whatever else is set, for logs. The wording may change. */
    @Override
    public String toString() {
        return "SubscriptionOptions[" + spec + "]";
    }

    private boolean isConflating() {
        return spec.kind == Kind.LOSSY && spec.lastValues;
    }

    private SubscriptionOptions startingAt(Start start, long value) {
        require(!isConflating(), "a conflating subscription always starts with a snapshot");
        SubscriptionOptions copy = copy();
        copy.spec.lastValues = false;
        copy.spec.start = start;
        copy.spec.startValue = value;
        return copy;
    }

    private SubscriptionOptions copy() {
        return new SubscriptionOptions(spec.copy());
    }

    private static long notNegative(String what, long value) {
        require(value >= 0, what + " cannot be negative: " + value);
        return value;
    }

    private static void require(boolean condition, String problem) {
        if (!condition) {
            throw new IllegalArgumentException(problem);
        }
    }
}
