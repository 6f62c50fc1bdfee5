package dev.slipring.recording;

import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.support.Names;
import dev.slipring.recording.internal.format.WallClock;
import dev.slipring.recording.internal.replay.Request;
import java.time.Instant;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * Where a replay starts and ends, and what it sees. Immutable: each setter returns a changed copy.
 *
 * <p>Positions start again when a topic is made anew. Those given here are the latest topic's, unless {@link #topicId}
 * names another.
 */
public final class ReplayOptions {
    private static final ReplayOptions DEFAULTS = new ReplayOptions(new Request());

    private final Request request;

    private ReplayOptions(Request request) {
        this.request = request;
    }

    /** Returns the defaults: all messages, from the earliest to the last that is there when the replay is opened. */
    public static ReplayOptions defaults() {
        return DEFAULTS;
    }

    /** Starts at a position. If it is no longer kept, the replay begins with a gap. */
    public ReplayOptions from(long position) {
        return with(copy -> {
            copy.fromPosition = checked(position);
            copy.fromTime = Request.NONE;
        });
    }

    /** Starts with the first message that was received at or after a time. */
    public ReplayOptions from(Instant time) {
        return with(copy -> {
            copy.fromTime = WallClock.toNanos(time);
            copy.fromPosition = Request.NONE;
        });
    }

    /** Delivers nothing at or above a position. */
    public ReplayOptions until(long position) {
        return with(copy -> copy.untilPosition = checked(position));
    }

    /** Delivers nothing that was received at or after a time. A following replay then stays on disk. */
    public ReplayOptions until(Instant time) {
        return with(copy -> copy.untilTime = WallClock.toNanos(time));
    }

    /** Says which of the recording's topics the positions given to {@code from} and {@code until} belong to. */
    public ReplayOptions topicId(long id) {
        return with(copy -> copy.topicId = id);
    }

    /** Delivers only messages with one of these tags. */
    public ReplayOptions tags(int... tags) {
        if (tags.length == 0) {
            throw new IllegalArgumentException("a filter needs at least one tag");
        }
        return with(copy -> copy.tags = tags.clone());
    }

    /**
     * Goes on past the recording's end. The replay joins the topic in this connection's directory once it has caught
     * up, and goes back to disk whenever it is overrun or the topic has gone, with no gap and no repeat.
     */
    public ReplayOptions follow(Slipring slipring) {
        return with(copy -> copy.topics = slipring.directory());
    }

    /**
     * Keeps the replay's place in the recording's directory, under a name that has one holder at a time. The start
     * counts only when the name is new. The place is saved on close and every 100 ms, and is never ahead of what the
     * recorder has synced; after a kill or a power cut, what came after it is delivered again.
     */
    public ReplayOptions named(String name) {
        return with(copy -> copy.name = Names.check("replay", name));
    }

    /**
     * Moves a named replay's place only on {@link Replay#acknowledge()}, rather than when the handler returns. A
     * position given to it is one of the topic that the replay has reached.
     */
    public ReplayOptions manualAcknowledge() {
        return with(copy -> copy.manualAcknowledge = true);
    }

    /**
     * Tells a handler of each gap, from {@code poll} and before the next message. Without one, {@code poll} throws a
     * {@link SlipringException} for positions that are unrecorded or expired, and can then be called again; other gaps
     * are logged.
     */
    public ReplayOptions onGap(Consumer<Gap> handler) {
        return with(copy -> copy.gapHandler = Objects.requireNonNull(handler));
    }

    /** Makes damage a gap like any other. Otherwise a replay stops before it, and every poll throws. */
    public ReplayOptions skipDamaged() {
        return with(copy -> copy.skipDamaged = true);
    }

    Request request() {
        if (request.manualAcknowledge && request.name.isEmpty()) {
            throw new IllegalArgumentException("only a named replay acknowledges");
        }
        return request;
    }

    private ReplayOptions with(Consumer<Request> change) {
        Request copy = request.copy();
        change.accept(copy);
        return new ReplayOptions(copy);
    }

    private static long checked(long position) {
        if (position < 0) {
            throw new IllegalArgumentException("a position cannot be negative: " + position);
        }
        return position;
    }
}
