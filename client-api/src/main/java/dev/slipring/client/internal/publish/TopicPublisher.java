package dev.slipring.client.internal.publish;

import dev.slipring.client.Batch;
import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A publisher as its program holds it: it checks each call's arguments, and waits for room where asked to. It keeps no
 * state of a call, so any number of threads can be in one. The topic refers only to its {@link PublisherClient}.
 */
@SuppressWarnings("ReachabilityFenceUsage") // Nothing is read after an exception.
public final class TopicPublisher implements Publisher {
    public final SharedTopic topic;
    public final int id;

    private final PublisherClient client;
    private final int maxLength;
    private final PerThread<OpenClaim> claims = new PerThread<>();
    private final PerThread<StagedBatch> batches = new PerThread<>();

    private TopicPublisher(SharedTopic topic, ClientTable.Seat seat, boolean exclusive) {
        this.topic = topic;
        this.id = seat.client();
        this.maxLength = topic.options.maxMessageLength();
        this.client = new PublisherClient(topic, seat, exclusive, this);
    }

    public static TopicPublisher open(SharedTopic topic, boolean exclusive) {
        topic.recovery.recoverAll();
        ClientTable.Seat seat = topic.clients.take(exclusive ? ClientTable.EXCLUSIVE_PUBLISHER : ClientTable.PUBLISHER);
        try {
            topic.lanes.freeSpares(seat.client());
            if (exclusive) {
                topic.exclusion.acquire(seat.client());
            } else {
                topic.exclusion.admit();
            }
            return new TopicPublisher(topic, seat, exclusive);
        } catch (RuntimeException | Error e) {
            Client.abandon(topic, seat);
            throw e;
        }
    }

    public Client client() {
        return client;
    }

    @Override
    public long tryPublish(int tag, byte[] payload) {
        return offer(Entries.header(tag, payload.length), payload, BufferUtil.ARRAY_BASE_OFFSET, payload.length);
    }

    @Override
    public long tryPublish(int tag, ByteBuffer payload) {
        int offset = payload.position();
        int length = Bytes.lengthFrom(payload, offset);
        long position = offer(Entries.header(tag, length), Bytes.array(payload), Bytes.start(payload) + offset, length);
        Reference.reachabilityFence(payload);
        return position;
    }

    @Override
    public long tryPublish(int tag, DirectBuffer payload, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, payload.capacity());
        long position =
                offer(Entries.header(tag, length), payload.byteArray(), payload.addressOffset() + offset, length);
        Reference.reachabilityFence(payload);
        return position;
    }

    @Override
    public long publish(int tag, byte[] payload, Duration timeout) throws InterruptedException {
        return offer(
                Entries.header(tag, payload.length), payload, BufferUtil.ARRAY_BASE_OFFSET, payload.length, timeout);
    }

    @Override
    public long publish(int tag, ByteBuffer payload, Duration timeout) throws InterruptedException {
        int offset = payload.position();
        int length = Bytes.lengthFrom(payload, offset);
        long position = offer(
                Entries.header(tag, length), Bytes.array(payload), Bytes.start(payload) + offset, length, timeout);
        Reference.reachabilityFence(payload);
        return position;
    }

    @Override
    public long publish(int tag, DirectBuffer payload, int offset, int length, Duration timeout)
            throws InterruptedException {
        Backoff.checkInterrupt();
        long position = tryPublish(tag, payload, offset, length);
        if (position != BACK_PRESSURED) {
            return position;
        }
        long startNanos = System.nanoTime();
        try {
            do {
                RoomWait.pause(client, startNanos, timeout);
                // Afresh each time: a view can have moved or been emptied during the pause.
                Objects.checkFromIndexSize(offset, length, payload.capacity());
                position = client.offer(
                        Entries.header(tag, length),
                        payload.byteArray(),
                        payload.addressOffset() + offset,
                        length,
                        RoomWait.since(startNanos));
            } while (position == BACK_PRESSURED);
            return position;
        } finally {
            RoomWait.end(client, startNanos);
            Reference.reachabilityFence(payload);
            Reference.reachabilityFence(this);
        }
    }

    /** Copies and publishes an entry, from a range that has been checked. */
    long offer(long header, byte @Nullable [] array, long from, int length) {
        checkLength(length);
        long position = client.offer(header, array, from, length, Turn.NOT_WAITING);
        // Or the housekeeper could take this for dropped, and close it under its last call.
        Reference.reachabilityFence(this);
        return position;
    }

    /** As {@link #offer(long, byte[], long, int)}, waiting for room. */
    long offer(long header, byte @Nullable [] array, long from, int length, Duration timeout)
            throws InterruptedException {
        Backoff.checkInterrupt();
        long position = offer(header, array, from, length);
        if (position != BACK_PRESSURED) {
            return position;
        }
        long startNanos = System.nanoTime();
        try {
            do {
                RoomWait.pause(client, startNanos, timeout);
                position = client.offer(header, array, from, length, RoomWait.since(startNanos));
            } while (position == BACK_PRESSURED);
            return position;
        } finally {
            RoomWait.end(client, startNanos);
            Reference.reachabilityFence(this);
        }
    }

    @Override
    public @Nullable Claim tryClaim(int length) {
        OpenClaim claim = claimFor(length);
        return claim.tryOpen(length, Turn.NOT_WAITING) ? claim : null;
    }

    @Override
    public Claim claim(int length, Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        OpenClaim claim = claimFor(length);
        if (claim.tryOpen(length, Turn.NOT_WAITING)) {
            return claim;
        }
        long startNanos = System.nanoTime();
        try {
            do {
                RoomWait.pause(client, startNanos, timeout);
                claim = claimFor(length);
            } while (!claim.tryOpen(length, RoomWait.since(startNanos)));
            return claim;
        } finally {
            RoomWait.end(client, startNanos);
        }
    }

    private OpenClaim claimFor(int length) {
        checkLength(length);
        OpenClaim claim = claims.get();
        return claim != null && claim.isReusable() ? claim : claims.set(new OpenClaim(this, client));
    }

    @Override
    public Batch batch() {
        StagedBatch batch = batches.get();
        if (batch == null) {
            return batches.set(new StagedBatch(this, maxLength));
        }
        batch.clear();
        return batch;
    }

    void checkLength(long length) {
        if (length < 0 || length > maxLength) {
            throw wrongLength(length);
        }
    }

    private RuntimeException wrongLength(long length) {
        if (length < 0) {
            return new IllegalArgumentException("a message cannot have " + length + " bytes");
        }
        long arenaMib = (4 * length + (1 << 20) - 1) >> 20;
        return topic.failure(
                Reason.MESSAGE_TOO_LARGE,
                "carries at most " + maxLength + " bytes (" + Sizes.format(maxLength) + ") in a message or batch, and"
                        + " this one has " + length + ". The limit is a quarter of the arena"
                        + (arenaMib <= 1024
                                ? ": create the topic with --arena " + arenaMib + "m or more."
                                : ", which can be 1 GiB at most: split the message."));
    }

    @Override
    public void close() {
        client.close();
    }

    @Override
    public String toString() {
        return client.toString();
    }
}
