package dev.slipring.recording.internal.replay;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.TopicStats;
import dev.slipring.client.WaitSet;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.support.Waitable;
import dev.slipring.recording.Replay;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.format.Mark;
import dev.slipring.recording.internal.format.Place;
import dev.slipring.recording.internal.format.WallClock;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.read.Tail;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** A replay: it polls the disk or the live topic, and changes from one to the other. */
public final class OpenReplay implements Replay, Waitable {
    /** Nothing signals a write to the disk. A replay at its end looks again after a part of its wait so far. */
    private static final long MIN_LOOK_NANOS = 200_000;

    private static final long MAX_LOOK_NANOS = 25_000_000;

    /** How long after its time a message is taken to be written, by a recorder that is not seen to be behind. */
    private static final long WRITE_DELAY_NANOS = 2_000_000_000;

    private final Layout layout;
    private final Segments segments;
    private final Request request;
    private final Progress progress = new Progress();
    private final Progress partial = new Progress();
    private final WallClock clock = new WallClock();
    private final @Nullable Bookmark bookmark;
    private final DiskFeed disk;
    private final @Nullable LiveFeed live;

    /** Whoever sets it may use the fields. It stays set once the replay has been disposed of. */
    private final AtomicBoolean busy = new AtomicBoolean();

    private volatile boolean closed;
    private @Nullable Thread poller;
    private @Nullable WaitSet waitSet;
    private long idleSinceNanos = System.nanoTime();
    private long nextLookNanos = idleSinceNanos;

    public OpenReplay(Layout layout, Request request) throws IOException {
        this.layout = layout;
        this.request = request;
        this.segments = Segments.existing(layout);
        Tail tail = Tail.find(segments);
        this.bookmark = request.name.isEmpty() ? null : Bookmark.take(layout, request.name, tail.last().recording);
        try {
            if (bookmark != null) {
                // Again, now that the name's last holder can no longer move its place.
                tail = Tail.find(segments);
            }
            Bounds bounds = new Bounds(segments, request, tail);
            if (bookmark == null || !bookmark.load(progress)) {
                bounds.start(progress);
            } else if (tail.last().finish().isBefore(progress.place())) {
                throw bookmark.unusable(Reason.POSITION_NOT_KEPT, "is beyond the end of the recording");
            }
            Place until = bounds.until();
            Path topics = request.topics;
            this.disk =
                    new DiskFeed(segments, request, progress, until, topics == null ? limit(tail) : null, () -> closed);
            // Only the disk knows when a message was received.
            this.live = topics == null || request.untilTime != Request.NONE
                    ? null
                    : new LiveFeed(topics, segments, request, progress, until);
            if (bookmark != null) {
                bookmark.start(progress);
            }
        } catch (IOException | RuntimeException e) {
            CloseHelper.quietClose(bookmark);
            throw e;
        }
    }

    /** A named replay stops at the mark, where its place would have to stay, so that its next run repeats nothing. */
    private Tail limit(Tail tail) throws IOException {
        Mark mark = bookmark == null ? null : segments.mark();
        return mark == null ? tail : new Tail(mark.last());
    }

    @Override
    public int poll(MessageHandler handler, int limit) {
        if (limit < 1) {
            throw new IllegalArgumentException("a poll's limit must be at least 1, not " + limit);
        }
        enter();
        try {
            return read(handler, limit);
        } catch (IOException e) {
            throw failure(e);
        } finally {
            if (bookmark != null && !request.manualAcknowledge) {
                bookmark.acknowledge(progress);
            }
            exit();
        }
    }

    private int read(MessageHandler handler, int limit) throws IOException {
        if (bookmark != null) {
            bookmark.checkSaved();
        }
        Subscription subscription = source();
        if (live != null && subscription != null) {
            int count = live.poll(subscription, handler, limit);
            if (live.subscription() != null) {
                return count;
            }
            disk.resume(live.source());
            if (count > 0) {
                return count;
            }
        } else if (disk.isAtEnd() && request.topics != null && System.nanoTime() - nextLookNanos < 0) {
            return 0;
        }
        // Before the disk is read, so that the read finds all that this speaks of.
        boolean allWritten = disk.isAtEnd() && isAllWritten();
        int count = disk.poll(handler, limit);
        if (request.topics != null && disk.isAtEnd() && !disk.isFinished()) {
            long now = System.nanoTime();
            idleSinceNanos = count > 0 ? now : idleSinceNanos;
            nextLookNanos = now + Math.max(MIN_LOOK_NANOS, Math.min((now - idleSinceNanos) / 8, MAX_LOOK_NANOS));
            if (allWritten) {
                disk.finish();
            }
            if (live != null && canTellByPosition() && live.tryJoin(disk.segment())) {
                progress.notBefore = 0;
                disk.close();
                return count > 0 ? count : read(handler, limit);
            }
        }
        return count;
    }

    /** Returns whether a follower has an end in time, and no message from before that can still reach the disk. */
    private boolean isAllWritten() throws IOException {
        Path topics = request.topics;
        if (topics == null
                || request.untilTime == Request.NONE
                || clock.getAsLong() - WRITE_DELAY_NANOS < request.untilTime) {
            return false;
        }
        Description description = segments.newestDescription();
        return description == null || !isRecorderBehind(new TopicStore(topics), description.source());
    }

    /**
     * One that is paused, or whose disk is slow or full, may have taken messages long ago. A new one takes them anew.
     */
    private static boolean isRecorderBehind(TopicStore topics, Description.Source source) {
        try {
            TopicStats stats = topics.stats(source.topic());
            return stats.subscriptions().stream()
                    .filter(cursor -> cursor.name().equals(source.subscription()) && cursor.position() < stats.write())
                    .flatMap(cursor -> cursor.holders().stream())
                    .anyMatch(TopicStats.Client::alive);
        } catch (SlipringException e) {
            // The topic has gone, or is not ours to read.
            return false;
        }
    }

    /** Whatever the recorder has yet to write is later than the start in time, unless it is about to write it now. */
    private boolean canTellByPosition() {
        return progress.notBefore <= clock.getAsLong() - WRITE_DELAY_NANOS;
    }

    @Override
    public int poll(MessageHandler handler, int limit, Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        int count = poll(handler, limit);
        if (count > 0) {
            return count;
        }
        long startNanos = System.nanoTime();
        long timeoutNanos = Backoff.toNanos(timeout);
        for (long leftNanos = timeoutNanos; count == 0 && leftNanos > 0 && !isFinished(); ) {
            await(leftNanos);
            count = poll(handler, limit);
            leftNanos = timeoutNanos - (System.nanoTime() - startNanos);
        }
        return count;
    }

    private void await(long nanos) throws InterruptedException {
        Subscription subscription = source();
        if (subscription == null) {
            LockSupport.parkNanos(Math.min(nanos, nanosUntilWork()));
            Backoff.checkInterrupt();
            return;
        }
        WaitSet set;
        enter();
        try {
            set = waitSet == null ? WaitSet.of(this) : waitSet;
            waitSet = set;
        } finally {
            exit();
        }
        try {
            set.await(Duration.ofNanos(nanos));
        } catch (SlipringException e) {
            if (e.reason() != Reason.TOPIC_GONE) {
                throw e;
            }
        }
    }

    @Override
    public @Nullable Subscription source() {
        return live == null ? null : live.subscription();
    }

    @Override
    public long nanosUntilWork() {
        if (source() != null || isFinished()) {
            return NEVER;
        }
        return disk.isAtEnd() && request.topics != null ? Math.max(0, nextLookNanos - System.nanoTime()) : 0;
    }

    @Override
    public boolean hasEnded() {
        return isFinished();
    }

    @Override
    public boolean isClosed() {
        return closed;
    }

    @Override
    public boolean isFinished() {
        return disk.isFinished();
    }

    @Override
    public boolean isLive() {
        return source() != null;
    }

    @Override
    public long timeNanos() {
        return isLive() ? Math.max(disk.time(), clock.getAsLong()) : disk.time();
    }

    @Override
    public long topicId() {
        return progress.topicId;
    }

    @Override
    public long position() {
        return progress.position;
    }

    @Override
    public void acknowledge() {
        Bookmark place = acknowledging();
        synchronized (progress) {
            progress.snapshot(partial);
            // The message that is with its handler may have been acknowledged already.
            if (partial.position >= progress.handedOut || place.isBelow(partial.epoch, partial.position + 1)) {
                place.acknowledge(partial);
            }
        }
    }

    @Override
    public void acknowledge(long position) {
        Bookmark place = acknowledging();
        synchronized (progress) {
            progress.snapshot(partial);
            if (position > Math.max(partial.position, progress.handedOut)) {
                throw new IllegalArgumentException(
                        "cannot acknowledge up to position " + position + ": the replay is at " + partial.position);
            }
            partial.position = Math.max(0, position);
            partial.index = 0;
            if (place.isBelow(partial.epoch, partial.position)) {
                place.acknowledge(partial);
            }
        }
    }

    private Bookmark acknowledging() {
        if (bookmark == null || !request.manualAcknowledge) {
            throw new IllegalStateException("this replay was not opened with manualAcknowledge()");
        }
        if (closed && !(busy.get() && poller == Thread.currentThread())) {
            throw notOpen();
        }
        return bookmark;
    }

    private void enter() {
        if (closed || !busy.compareAndSet(false, true)) {
            throw notOpen();
        }
        if (poller != Thread.currentThread()) {
            poller = Thread.currentThread();
        }
    }

    private void exit() {
        // [close] store, full fence, load, as in close. At least one of the two gets to dispose.
        busy.set(false);
        if (closed) {
            dispose();
        }
    }

    private IllegalStateException notOpen() {
        return new IllegalStateException("this replay of " + layout.directory()
                + (closed ? " is closed" : " is in use: by the poll that called this handler, or by another thread"));
    }

    private SlipringException failure(IOException e) {
        return Failures.of("replay " + layout.directory(), e);
    }

    @Override
    public void close() {
        closed = true;
        // Stops a live poll after its present message, and wakes a thread that sleeps.
        CloseHelper.close(source());
        dispose();
    }

    private void dispose() {
        if (!busy.compareAndSet(false, true)) {
            return;
        }
        poller = null;
        CloseHelper.quietCloseAll(waitSet, live, disk);
        try {
            if (bookmark != null) {
                bookmark.close();
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }
}
