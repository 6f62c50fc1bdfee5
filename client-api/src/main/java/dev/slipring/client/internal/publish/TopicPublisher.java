package dev.slipring.client.internal.publish;

import dev.slipring.client.Batch;
import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.inspect.StatsReader;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Reports;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.Waker;
import dev.slipring.reclaim.internal.Allocator;
import dev.slipring.ring.internal.RingWriter;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** A publisher: writes a long payload to the arena, then publishes one cell, then wakes sleepers. */
public final class TopicPublisher extends Client implements Publisher {
    /** The most that is copied so quickly that the cell's line can be sent for beforehand. */
    private static final int MAX_QUICK_BYTES = 512;

    private final AtomicBuffer buffer;
    private final RingWriter writer;
    private final Allocator allocator;
    private final Waker waker;
    private final int maxLength;
    private final UnsafeBuffer source = new UnsafeBuffer();
    private final Backoff backoff = new Backoff();
    private final OpenClaim claim;
    private @Nullable StagedBatch batch;

    private TopicPublisher(SharedTopic topic, ClientTable.Seat seat, boolean exclusive) {
        super(topic, seat);
        this.buffer = topic.buffer;
        this.writer = exclusive ? RingWriter.exclusive(topic.ring) : RingWriter.shared(topic.ring, id);
        // The first of a topic's publishers is often its only one.
        this.allocator = new Allocator(topic.arena, id, exclusive || (id == 1 && topic.arena.canSpareAPage()));
        this.waker = new Waker(topic);
        this.maxLength = topic.options.maxMessageLength();
        this.claim = new OpenClaim(this, allocator);
    }

    public static TopicPublisher open(SharedTopic topic, boolean exclusive) {
        topic.recovery.recoverAll();
        ClientTable.Seat seat = topic.clients.take(exclusive ? ClientTable.EXCLUSIVE_PUBLISHER : ClientTable.PUBLISHER);
        try {
            if (exclusive) {
                topic.exclusion.acquire(seat.client());
            } else {
                topic.exclusion.admit();
            }
            return new TopicPublisher(topic, seat, exclusive);
        } catch (RuntimeException | Error e) {
            abandon(topic, seat);
            throw e;
        }
    }

    public Client client() {
        return this;
    }

    @Override
    public long tryPublish(int tag, byte[] payload) {
        source.wrap(payload);
        return tryPublish(tag, source, 0, payload.length);
    }

    @Override
    public long tryPublish(int tag, ByteBuffer payload) {
        source.wrap(payload);
        return tryPublish(tag, source, payload.position(), payload.remaining());
    }

    @Override
    public long tryPublish(int tag, DirectBuffer payload, int offset, int length) {
        return offer(Entries.header(tag, length), payload, offset, length);
    }

    @Override
    public long publish(int tag, byte[] payload, Duration timeout) throws InterruptedException {
        source.wrap(payload);
        return publish(tag, source, 0, payload.length, timeout);
    }

    @Override
    public long publish(int tag, ByteBuffer payload, Duration timeout) throws InterruptedException {
        source.wrap(payload);
        return publish(tag, source, payload.position(), payload.remaining(), timeout);
    }

    @Override
    public long publish(int tag, DirectBuffer payload, int offset, int length, Duration timeout)
            throws InterruptedException {
        Backoff.checkInterrupt();
        for (boolean first = true; ; first = false) {
            long position = tryPublish(tag, payload, offset, length);
            if (position != BACK_PRESSURED) {
                return position;
            }
            awaitRoom(first, timeout);
        }
    }

    @Override
    public @Nullable Claim tryClaim(int length) {
        if (length < 0) {
            throw new IllegalArgumentException("a message cannot have " + length + " bytes");
        }
        return claim.tryOpen(length) ? claim : null;
    }

    @Override
    public Claim claim(int length, Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        for (boolean first = true; tryClaim(length) == null; first = false) {
            awaitRoom(first, timeout);
        }
        return claim;
    }

    @Override
    public Batch batch() {
        if (batch == null) {
            batch = new StagedBatch(this, maxLength);
        }
        batch.clear();
        return batch;
    }

    /** Copies and publishes an entry, or throws if the range is not within the bytes. */
    long offer(long header, DirectBuffer bytes, int offset, int length) {
        enter();
        try {
            if (length <= MAX_QUICK_BYTES) {
                writer.fetchNext();
            }
            return announce(
                    Entries.isInline(length)
                            ? writer.offer(header, bytes, offset, length)
                            : offerRecord(header, bytes, offset, length));
        } finally {
            exit();
        }
    }

    private long offerRecord(long header, DirectBuffer bytes, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, bytes.capacity());
        checkLength(length);
        int reference = writer.hasRoom() ? allocator.reserve(length) : Allocator.FULL;
        if (reference == Allocator.FULL) {
            return RingWriter.FULL;
        }
        try {
            buffer.putBytes(allocator.offset(), bytes, offset, length);
        } catch (RuntimeException | Error e) {
            allocator.abort();
            throw e;
        }
        long position = publishRecord(header, reference);
        if (position == RingWriter.FULL) {
            allocator.abort();
        }
        return position;
    }

    /** Publishes the open record. That ends it, even with an exception, unless the ring is full. */
    long publishRecord(long header, int reference) {
        long position;
        try {
            position =
                    writer.offer(Entries.recordHeader(header), Entries.recordBody(reference, Entries.length(header)));
        } catch (RuntimeException | Error e) {
            // It may have come after the commit, so keep the record as a cleaner would.
            allocator.commit(topic.ring.tail() - 1);
            throw e;
        }
        if (position != RingWriter.FULL) {
            allocator.commit(position);
        }
        return position;
    }

    RingWriter writer() {
        return writer;
    }

    /** Tells others of an offer's outcome, and returns it as the caller's result. */
    long announce(long position) {
        // Also when held back: a sleeper may have nothing but holes between it and the room that we need.
        waker.wakeSleepers();
        if (position == RingWriter.FULL) {
            topic.noteHeldBack();
            return BACK_PRESSURED;
        }
        return position;
    }

    void checkLength(long length) {
        if (length > maxLength) {
            throw tooLarge(length);
        }
    }

    private SlipringException tooLarge(long length) {
        long arenaMib = (4 * length + (1 << 20) - 1) >> 20;
        return topic.failure(
                Reason.MESSAGE_TOO_LARGE,
                "carries at most " + maxLength + " bytes (" + Sizes.format(maxLength) + ") in a message or batch, and"
                        + " this one has " + length + ". The limit is a quarter of the arena"
                        + (arenaMib <= 1024
                                ? ": create the topic with --arena " + arenaMib + "m or more."
                                : ", which can be 1 GiB at most: split the message."));
    }

    /** Pauses between two tries of a blocking call, or fails if its time has run out. */
    void awaitRoom(boolean first, Duration timeout) throws InterruptedException {
        if (first) {
            backoff.start(timeout);
        }
        if (!backoff.pause()) {
            throw topic.failure(
                    Reason.TIMED_OUT,
                    "had no room within " + timeout.toMillis() + " ms: it is held back by "
                            + Reports.whoHoldsBack(StatsReader.read(topic)) + ".");
        }
    }

    @Override
    protected void closingOnOwnThread() {
        claim.abort();
    }

    @Override
    protected void dispose(boolean mappingIsOurs) {
        waker.close();
        topic.forgetHeldBackHere();
    }

    @Override
    protected String noun() {
        return "publisher";
    }
}
