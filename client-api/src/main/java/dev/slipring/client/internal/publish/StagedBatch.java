package dev.slipring.client.internal.publish;

import dev.slipring.client.Batch;
import dev.slipring.client.Publisher;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.ring.internal.FixedBuffer;
import dev.slipring.ring.internal.Memory;
import dev.slipring.ring.internal.ShortCopy;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A batch, framed in private memory and published by one copy. That memory grows to the largest batch and is then
 * reused.
 */
final class StagedBatch implements Batch {
    private static final int INITIAL_BYTES = 4096;

    private final TopicPublisher publisher;
    private final int maxLength;
    private final UnsafeBuffer source = new UnsafeBuffer();
    private FixedBuffer staged = new FixedBuffer(ByteBuffer.allocateDirect(INITIAL_BYTES));
    private Memory frames = Memory.of(staged);
    private int length;
    private int size;

    StagedBatch(TopicPublisher publisher, int maxLength) {
        this.publisher = publisher;
        this.maxLength = maxLength;
    }

    @Override
    public Batch add(int tag, byte[] payload) {
        source.wrap(payload);
        return add(tag, source, 0, payload.length);
    }

    @Override
    public Batch add(int tag, ByteBuffer payload) {
        source.wrap(payload);
        return add(tag, source, payload.position(), payload.remaining());
    }

    @Override
    public Batch add(int tag, DirectBuffer payload, int offset, int payloadLength) {
        Objects.checkFromIndexSize(offset, payloadLength, payload.capacity());
        // In locals, so that what is checked is what is used even if two threads wrongly share the batch.
        int frame = length;
        Memory target = frames;
        long end = frame + Entries.framedLength(payloadLength);
        if (end > target.capacity()) {
            target = grow(end);
        }
        target.putLong(frame, Entries.header(tag, payloadLength));
        if (Entries.isInline(payloadLength)) {
            ShortCopy.copy(payload, offset, target, (long) frame + Entries.HEADER_BYTES, payloadLength);
        } else {
            staged.putBytes(frame + Entries.HEADER_BYTES, payload, offset, payloadLength);
        }
        length = (int) end;
        size++;
        return this;
    }

    private Memory grow(long end) {
        publisher.checkLength(end);
        FixedBuffer larger = new FixedBuffer(ByteBuffer.allocateDirect(
                (int) Math.min(maxLength, Math.max(end, 2L * staged.capacity()))));
        larger.putBytes(0, staged, 0, length);
        staged = larger;
        Memory grown = Memory.of(larger);
        frames = grown;
        return grown;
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
        if (size == 0) {
            throw new IllegalStateException("the batch is empty");
        }
        long position = publisher.offer(Entries.batchHeader(size, length), staged, 0, length);
        if (position != Publisher.BACK_PRESSURED) {
            clear();
        }
        return position;
    }

    @Override
    public long commit(Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        for (boolean first = true; ; first = false) {
            long position = tryCommit();
            if (position != Publisher.BACK_PRESSURED) {
                return position;
            }
            publisher.awaitRoom(first, timeout);
        }
    }

    void clear() {
        length = 0;
        size = 0;
    }
}
