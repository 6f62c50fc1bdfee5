package dev.slipring.recording.internal.replay;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.recording.Gap;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Place;
import dev.slipring.recording.internal.read.BlockCursor;
import dev.slipring.recording.internal.read.BlockMessages;
import dev.slipring.recording.internal.read.Damage;
import dev.slipring.recording.internal.read.Gaps;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.read.Tail;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.agrona.collections.IntHashSet;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Delivers recorded messages from where a replay has got to, and reports all that is missing between them. */
final class DiskFeed implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(DiskFeed.class);

    private final Segments segments;
    private final Request request;
    private final Progress progress;
    private final BooleanSupplier closed;
    private final BlockCursor cursor;
    private final Header header;
    private final @Nullable IntHashSet tags;
    private final Place until;
    private final long untilTime;
    private final @Nullable Tail limit;

    /** What the cursor has come to and has not been dealt with, so that it is met again after an exception. */
    private BlockCursor.@Nullable Step step;

    private @Nullable BlockMessages messages;
    private boolean inBlock;
    private boolean onMessage;
    private boolean atEnd;
    private boolean finished;

    /** The topic's file that the replay has read live, until the disk has passed what it read there. */
    private Description.@Nullable Source readLive;

    DiskFeed(
            Segments segments,
            Request request,
            Progress progress,
            Place until,
            @Nullable Tail limit,
            BooleanSupplier closed)
            throws IOException {
        this.segments = segments;
        this.request = request;
        this.progress = progress;
        this.closed = closed;
        this.until = until;
        this.untilTime = request.untilTime == Request.NONE ? Long.MAX_VALUE : request.untilTime;
        this.limit = limit;
        this.tags = request.tags.length == 0 ? null : new IntHashSet();
        for (int tag : request.tags) {
            Objects.requireNonNull(tags).add(tag);
        }
        Segments.Target target = progress.epoch == 0 ? Segments.at(progress.notBefore) : Segments.at(progress.place());
        this.cursor = new BlockCursor(segments, segments.find(target));
        this.header = cursor.header;
        if (limit != null) {
            cursor.stopAt(limit);
        }
    }

    /** Returns whether the last poll found no more on disk. */
    boolean isAtEnd() {
        return atEnd;
    }

    boolean isFinished() {
        return finished || !until.isAfter(progress.epoch, progress.position);
    }

    long time() {
        return messages == null ? 0 : messages.time();
    }

    int segment() {
        return cursor.address().segment();
    }

    /** Goes on from the replay's progress, after it has read a topic's file live. */
    void resume(Description.Source source) throws IOException {
        // Not by a search, which could pass the point at which that file was replaced by a copy.
        int segment = Math.max(segment(), segments.first(segments.mark()));
        for (; ; segment++) {
            Header head = segments.head(segment + 1);
            Description next = segments.describe(segment + 1);
            if (head == null
                    || next == null
                    || next.source().inode() != source.inode()
                    || progress.place().isBefore(head.start())) {
                break;
            }
        }
        cursor.moveTo(segments.findIn(segment, Segments.at(progress.place())));
        readLive = source;
        step = null;
        atEnd = false;
    }

    /** Delivers up to {@code limit} messages. It returns 0 only at the end of the disk or of the replay. */
    int poll(MessageHandler handler, int most) throws IOException {
        int count = 0;
        atEnd = false;
        while (count < most && !isFinished() && !closed.getAsBoolean()) {
            if (inBlock) {
                count += deliver(Objects.requireNonNull(messages), handler, most - count);
                continue;
            }
            if (step == null) {
                step = cursor.next();
            }
            if (count > 0 && !followsOn()) {
                // A report may be an exception, which would lose the count.
                atEnd = step == BlockCursor.Step.END;
                step = atEnd ? null : step;
                break;
            }
            if (step == BlockCursor.Step.END) {
                step = null;
                reachEnd();
                break;
            } else if (step == BlockCursor.Step.DAMAGE) {
                passDamage(cursor.damage());
            } else {
                enterBlock();
            }
            step = null;
        }
        return count;
    }

    private boolean followsOn() {
        return step == BlockCursor.Step.BLOCK
                && header.kind != Header.GAP
                && header.epoch == progress.epoch
                && header.first == progress.position;
    }

    private int deliver(BlockMessages message, MessageHandler handler, int most) {
        long stop = progress.epoch == until.epoch() ? until.position() : Long.MAX_VALUE;
        int count = 0;
        // Never taken back: the memory lasts for as long as the view.
        message.lend();
        while (count < most && !closed.getAsBoolean()) {
            if (!onMessage && !message.advance()) {
                inBlock = false;
                progress.reach(Math.min(header.end, stop));
                break;
            }
            onMessage = true;
            long position = message.position();
            if (position >= stop || message.time() >= untilTime) {
                progress.reach(Math.min(position, stop));
                finished = true;
                break;
            }
            if (position > progress.position
                    || (position == progress.position && message.batchIndex() >= progress.index)) {
                if (message.time() >= progress.notBefore) {
                    progress.notBefore = 0;
                    if (tags == null || tags.contains(message.tag())) {
                        progress.handOut(message);
                        handler.onMessage(message);
                        count++;
                    }
                }
                progress.pass(message);
            }
            onMessage = false;
        }
        return count;
    }

    private void reachEnd() {
        if (limit != null
                && progress.epoch != 0
                && progress.place().isBefore(limit.last().finish())) {
            Place end = limit.last().finish();
            report(Gaps.expired(progress.topicId, progress.place(), end), end);
        }
        atEnd = true;
        finished = limit != null;
    }

    void finish() {
        finished = true;
    }

    private void passDamage(Damage damage) {
        Place here = progress.place();
        boolean behind = damage.to().epoch() != 0
                && !here.isBefore(damage.to())
                && damage.from().isBefore(here);
        // The cursor has read the block after the damage, and all before that block is no later than it.
        boolean tooEarly = header.time < progress.notBefore && header.start().equals(damage.to());
        if (behind || tooEarly) {
            if (tooEarly && here.isBefore(damage.to())) {
                progress.moveTo(damage.to());
            }
            return;
        }
        Gap gap = damage.toGap();
        if (!request.skipDamaged) {
            throw new SlipringException(
                    Reason.DAMAGED, gap + ". Restore the file from a backup, or go on after it with --skip-damaged.");
        }
        report(gap, here.isBefore(damage.to()) ? damage.to() : here);
    }

    private void enterBlock() {
        if (header.epoch < progress.epoch) {
            return;
        }
        if (header.epoch != progress.epoch || header.first > progress.position) {
            passBreak();
            if (isFinished()) {
                return;
            }
        }
        progress.topicId = header.topicId;
        if (header.kind == Header.DESCRIPTION) {
            checkForCopy();
        } else if (header.end <= progress.position) {
            return;
        } else if (header.kind == Header.MESSAGES) {
            messages = cursor.reader.messages();
            inBlock = true;
            readLive = null;
        } else if (header.time < progress.notBefore) {
            progress.reach(header.end);
        } else {
            Place end = until.isBefore(header.finish()) ? until : header.finish();
            report(Gaps.unrecorded(header.topicId, progress.position, end.position()), end);
        }
    }

    /** Accounts for what lies between the replay's progress and a block that does not follow on from it. */
    private void passBreak() {
        Description description = cursor.reader.description();
        Place start = header.start();
        Place previous = description == null ? start : description.previous();
        if (progress.epoch == 0) {
            if (progress.notBefore > 0 && description != null && header.time >= progress.notBefore) {
                report(Gaps.expired(header.topicId, Place.NOWHERE, start), start);
            }
            progress.moveTo(start);
            return;
        }
        if (progress.place().isBefore(previous)) {
            Place end = until.isBefore(previous) ? until : previous;
            report(Gaps.expired(progress.topicId, progress.place(), end), end);
        }
        if (isFinished() || (header.epoch != progress.epoch && header.time >= untilTime)) {
            finished = true;
        } else if (header.epoch != progress.epoch && progress.notBefore == 0) {
            report(Gaps.restarted(progress.topicId, progress.position, header), start);
        } else if (header.epoch == progress.epoch && header.first > progress.position) {
            Place end = until.isBefore(start) ? until : start;
            report(Gaps.unrecorded(header.topicId, progress.position, end.position()), end);
        } else {
            progress.moveTo(start);
        }
    }

    /** The recorder cannot tell that a copy lacks messages which it never saw, but which this replay has delivered. */
    private void checkForCopy() {
        Description description = cursor.reader.description();
        if (readLive != null
                && description != null
                && description.source().inode() != readLive.inode()
                && header.first < progress.position) {
            report(Gaps.restarted(header.topicId, progress.position, header), header.start());
            readLive = null;
        }
    }

    /** Tells of a gap, and moves past it. A handler that throws is told again. */
    private void report(Gap gap, Place after) {
        Consumer<Gap> handler = request.gapHandler;
        if (handler != null) {
            handler.accept(gap);
        }
        progress.moveTo(after);
        if (handler == null) {
            Path directory = segments.layout.directory();
            if (gap.cause() == Gap.Cause.EXPIRED || gap.cause() == Gap.Cause.UNRECORDED) {
                throw new SlipringException(
                        Reason.POSITION_NOT_KEPT,
                        "the recording in " + directory + " has a gap: " + gap + ". Poll again to go on after it.");
            }
            LOG.warn("replay of {}: {}", directory, gap);
        }
    }

    /** Lets go of the open segment, until the next poll. */
    @Override
    public void close() throws IOException {
        cursor.close();
    }
}
