package dev.slipring.recording.internal.record;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.RecorderSlot;
import dev.slipring.recording.internal.format.Description;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Place;
import dev.slipring.recording.internal.read.Gaps;
import dev.slipring.recording.internal.read.Overlap;
import dev.slipring.recording.internal.read.Segments;
import dev.slipring.recording.internal.write.BlockBuilder;
import dev.slipring.recording.internal.write.DiskFull;
import dev.slipring.recording.internal.write.Log;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes one topic's messages into the log, from where the recording ends. Its subscription acknowledges only what is
 * synced, so the disk and the ring together never have a gap, and it drops what it is given twice. For one thread.
 */
final class Intake implements MessageHandler, AutoCloseable {
    static final int POLL_LIMIT = 1024;

    private static final Logger LOG = LoggerFactory.getLogger(Intake.class);

    final Topic topic;

    private final Log log;
    private final Description.Source source;
    private final Subscription subscription;
    private final @Nullable RecorderSlot slot;
    private final LongSupplier clock;

    /** Where the recording goes on. What lies between there and the subscription's start was holes, or is a gap. */
    private final Place start;

    private final boolean onlyHolesPassed;

    /** From where on all is recorded, unless there is a gap now. */
    private final long recordedFrom;

    private @Nullable BlockBuilder blocks;
    private boolean begun;
    private long acknowledged;

    Intake(Topic topic, Description.Source source, Segments segments, Log log, boolean lossy, LongSupplier clock)
            throws IOException {
        this.topic = topic;
        this.source = source;
        this.log = log;
        this.clock = clock;
        String name = source.subscription();
        Header last = log.last();
        RecorderSlot.State old = RecorderSlot.readAll(topic).stream()
                .filter(state -> state.name().equals(name))
                .findAny()
                .orElse(null);
        boolean sameId = last.epoch != 0 && last.topicId == topic.id();
        long compareFrom = Math.min(last.end - Overlap.POSITIONS, old == null ? last.end : old.cursor());
        boolean continues = sameId && Overlap.agrees(segments, topic, compareFrom, last.finish());
        // A cursor passes holes by itself, but a message only after the slot has shown it as synced.
        boolean trusted = continues && old != null && old.begun() && old.synced() <= last.end;
        boolean tooFar =
                continues && old != null && !trusted && old.cursor() > Math.max(last.end, topic.earliestPosition());
        if (old != null && (lossy || tooFar)) {
            topic.deleteSubscription(name);
        }
        SubscriptionOptions options = lossy
                ? SubscriptionOptions.lossy().onGap(this::onGap)
                : SubscriptionOptions.durable(name).manualAcknowledge();
        this.subscription =
                Overlap.subscribe(topic, options, continues ? last.end : old != null && sameId ? old.cursor() : 0);
        this.slot = lossy ? null : new RecorderSlot(topic, name);
        this.onlyHolesPassed = trusted
                && subscription.position() <= Objects.requireNonNull(old).cursor();
        this.recordedFrom = trusted ? Objects.requireNonNull(old).from() : subscription.position();
        // A new recording begins with what the topic has. One that goes on with a new topic should have had it all.
        this.start = continues
                ? last.finish()
                : new Place(last.epoch + 1, last.epoch == 0 || sameId ? subscription.position() : 0);
        if (sameId && !continues) {
            LOG.warn(
                    "topic '{}' has been replaced by a copy: the recording goes back from position {} to {}",
                    topic.name(),
                    last.end,
                    start.position());
        }
    }

    /** Begins a segment, and records what was missed. After {@link DiskFull} it goes on where it was. */
    BlockBuilder begin() throws IOException {
        if (blocks == null) {
            log.begin(source, topic.id(), start);
            blocks = new BlockBuilder(log, clock);
        }
        if (!begun) {
            long position = subscription.position();
            boolean gap = position > start.position() && !onlyHolesPassed;
            if (gap && position > blocks.end()) {
                recordGap(blocks, position);
            }
            blocks.passHoles(position);
            blocks.flush();
            log.sync();
            if (slot != null) {
                slot.begin(gap ? position : recordedFrom, log.syncedPosition());
            }
            begun = true;
        }
        return blocks;
    }

    /** Takes what has been published, sleeping for so long if there is nothing. Returns the number of messages. */
    int poll(Duration sleep) throws IOException, InterruptedException {
        BlockBuilder builder = begin();
        // One sync of the whole ring would leave the disk idle afterwards, until publishers had refilled it.
        if (slot != null
                && !log.isSynced()
                && log.hasWaiting(source.options().cells() / 2, source.options().arenaBytes() / 2)) {
            return 0;
        }
        builder.tick();
        try {
            int count =
                    sleep.isZero() ? subscription.poll(this, POLL_LIMIT) : subscription.poll(this, POLL_LIMIT, sleep);
            builder.passHoles(subscription.position());
            return count;
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    @Override
    public void onMessage(Message message) {
        BlockBuilder builder = Objects.requireNonNull(blocks);
        try {
            if (message.position() >= builder.end()) {
                builder.add(message);
            }
        } catch (IOException e) {
            // The message is delivered again.
            throw new UncheckedIOException(e);
        }
    }

    private void onGap(long from, long to) {
        BlockBuilder builder = Objects.requireNonNull(blocks);
        try {
            builder.passHoles(from);
            recordGap(builder, to);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void recordGap(BlockBuilder builder, long to) throws IOException {
        long from = builder.end();
        builder.addGap(to);
        // A lossy recorder that cannot keep up has thousands a second.
        if (!begun || Integer.bitCount(log.last().gaps) == 1) {
            LOG.warn(
                    "topic '{}': {} (gap {} of the recording)",
                    topic.name(),
                    Gaps.unrecorded(topic.id(), from, to),
                    log.last().gaps);
        }
    }

    /** Writes what has been taken. */
    void flush() throws IOException {
        if (blocks != null) {
            blocks.flush();
        }
    }

    long position() {
        return subscription.position();
    }

    /** Gives what is synced back to publishers. */
    void acknowledge() {
        long synced = Math.min(log.syncedPosition(), subscription.position());
        if (slot != null && begun && synced > acknowledged) {
            slot.showSynced(log.syncedPosition());
            subscription.acknowledge(synced);
            acknowledged = synced;
        }
    }

    void showDisk(long bytes, boolean full) {
        if (slot != null) {
            slot.showDisk(bytes, full);
        }
    }

    @Override
    public void close() {
        topic.close();
    }
}
