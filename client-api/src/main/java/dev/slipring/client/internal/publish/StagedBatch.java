package dev.slipring.client.internal.publish;

import dev.slipring.client.Batch;
import dev.slipring.client.Publisher;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.BiasedLock;
import dev.slipring.memory.internal.Copy;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's batch, framed in an array and published by one copy. The array grows to the largest batch and is then
 * reused.
 */
@SuppressWarnings("ReachabilityFenceUsage") // Nothing is read after an exception.
final class StagedBatch implements Batch {
    private static final int INITIAL_BYTES = 4096;

    /** Moves with two stores, where {@code wrap} would check again what {@link #frame} has. */
    private static final class Window extends UnsafeBuffer {
        @SuppressWarnings("ReferenceEquality") // The very array.
        void show(byte[] frames, int offset, int length) {
            if (byteArray != frames) {
                wrap(frames);
            }
            addressOffset = BufferUtil.ARRAY_BASE_OFFSET + offset;
            capacity = length;
        }

        @Override
        public int wrapAdjustment() {
            return byteArray == null || byteBuffer() != null
                    ? super.wrapAdjustment()
                    : (int) (addressOffset - BufferUtil.ARRAY_BASE_OFFSET);
        }
    }

    private final TopicPublisher publisher;
    private final int maxLength;
    private final BiasedLock lock = new BiasedLock();
    private final Window view = new Window();
    private byte[] frames = new byte[INITIAL_BYTES];
    private int length;
    private int size;

    StagedBatch(TopicPublisher publisher, int maxLength) {
        this.publisher = publisher;
        this.maxLength = maxLength;
    }

    @Override
    public Batch add(int tag, byte[] payload) {
        return add(tag, payload, BufferUtil.ARRAY_BASE_OFFSET, payload.length);
    }

    @Override
    public Batch add(int tag, ByteBuffer payload) {
        int offset = payload.position();
        add(tag, Bytes.array(payload), Bytes.start(payload) + offset, Bytes.lengthFrom(payload, offset));
        Reference.reachabilityFence(payload);
        return this;
    }

    @Override
    public Batch add(int tag, DirectBuffer payload, int offset, int payloadLength) {
        Objects.checkFromIndexSize(offset, payloadLength, payload.capacity());
        add(tag, payload.byteArray(), payload.addressOffset() + offset, payloadLength);
        Reference.reachabilityFence(payload);
        return this;
    }

    private Batch add(int tag, byte @Nullable [] array, long from, int payloadLength) {
        lock();
        try {
            int offset = frame(tag, payloadLength);
            Copy.bytes(array, from, frames, BufferUtil.ARRAY_BASE_OFFSET + offset, payloadLength);
            return this;
        } finally {
            lock.unlock();
        }
    }

    @Override
    public MutableDirectBuffer claim(int tag, int payloadLength) {
        if (payloadLength < 0) {
            publisher.checkLength(payloadLength);
        }
        lock();
        try {
            int offset = frame(tag, payloadLength);
            view.show(frames, offset, payloadLength);
            return view;
        } finally {
            lock.unlock();
        }
    }

    /** Adds a message's header, and returns where its payload goes. */
    private int frame(int tag, int payloadLength) {
        int frame = length;
        long end = frame + Entries.framedLength(payloadLength);
        if (end > frames.length) {
            grow(end);
        }
        UnsafeApi.putLong(frames, BufferUtil.ARRAY_BASE_OFFSET + frame, Entries.header(tag, payloadLength));
        length = (int) end;
        size++;
        return frame + Entries.HEADER_BYTES;
    }

    private void grow(long end) {
        publisher.checkLength(end);
        frames = Arrays.copyOf(frames, (int) Math.min(maxLength, Math.max(end, 2L * frames.length)));
        // It would go on taking writes, which no longer reach the batch.
        view.show(frames, 0, 0);
    }

    @Override
    public boolean fits(int payloadLength) {
        return payloadLength >= 0 && length + Entries.framedLength(payloadLength) <= maxLength;
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public long tryCommit() {
        lock();
        try {
            return emptyIfPublished(publisher.offer(header(), frames, BufferUtil.ARRAY_BASE_OFFSET, length));
        } finally {
            lock.unlock();
        }
    }

    @Override
    public long commit(Duration timeout) throws InterruptedException {
        lock();
        try {
            return emptyIfPublished(publisher.offer(header(), frames, BufferUtil.ARRAY_BASE_OFFSET, length, timeout));
        } finally {
            lock.unlock();
        }
    }

    private long header() {
        if (size == 0) {
            throw new IllegalStateException("the batch is empty");
        }
        return Entries.batchHeader(size, length);
    }

    private long emptyIfPublished(long position) {
        if (position != Publisher.BACK_PRESSURED) {
            empty();
        }
        return position;
    }

    void clear() {
        lock();
        empty();
        lock.unlock();
    }

    private void empty() {
        length = 0;
        size = 0;
        view.show(frames, 0, 0);
    }

    private void lock() {
        if (!lock.tryLock()) {
            throw new IllegalStateException("this batch is in use by another thread. Let each thread call batch().");
        }
    }

    @Override
    public String toString() {
        return "batch of " + size + " messages on " + publisher;
    }
}
