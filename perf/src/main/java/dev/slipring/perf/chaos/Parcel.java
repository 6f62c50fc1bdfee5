package dev.slipring.perf.chaos;

import dev.slipring.client.Message;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A reusable copy of one message of the run. Its tag is its stream.
 *
 * <pre>
 *  0 CRC-32C of the rest   4 sequence   8 predecessor   12 stream   13 index in its batch   14 size of the batch
 * 15 random bytes
 * </pre>
 *
 * The predecessor is the last message of the stream that is certain to have been published before this one. Those
 * between the two were under way when a publisher was killed, and may or may not arrive.
 */
final class Parcel {
    static final int MIN_BYTES = 15;
    static final int MAX_BYTES = 32 << 10;

    private static final int SEQUENCE = 4;
    private static final int PREDECESSOR = 8;
    private static final int STREAM = 12;
    private static final int BATCH_INDEX = 13;
    private static final int BATCH_SIZE = 14;
    private static final byte[] NOISE = new byte[2 * MAX_BYTES];

    static {
        new SplittableRandom(0).nextBytes(NOISE);
    }

    private final byte[] bytes = new byte[MAX_BYTES];
    private final UnsafeBuffer buffer = new UnsafeBuffer(bytes);
    private final CRC32C crc = new CRC32C();

    /** Makes a message, and returns a buffer that begins with it. */
    DirectBuffer write(int stream, int sequence, int predecessor, int batchIndex, int batchSize, int length) {
        System.arraycopy(NOISE, sequence % MAX_BYTES, bytes, 0, length);
        buffer.putInt(SEQUENCE, sequence);
        buffer.putInt(PREDECESSOR, predecessor);
        bytes[STREAM] = (byte) stream;
        bytes[BATCH_INDEX] = (byte) batchIndex;
        bytes[BATCH_SIZE] = (byte) batchSize;
        buffer.putInt(0, checksum(length));
        return buffer;
    }

    /** Copies a message, and returns whether it is whole and in its place in a whole batch. */
    boolean read(Message message) {
        return read(message.tag(), message.payload())
                && bytes[BATCH_INDEX] == message.batchIndex()
                && bytes[BATCH_SIZE] == message.batchSize();
    }

    boolean read(int tag, DirectBuffer payload) {
        int length = payload.capacity();
        if (length < MIN_BYTES || length > MAX_BYTES) {
            return false;
        }
        payload.getBytes(0, bytes, 0, length);
        return buffer.getInt(0) == checksum(length) && stream() == tag;
    }

    int stream() {
        return bytes[STREAM];
    }

    int sequence() {
        return buffer.getInt(SEQUENCE);
    }

    int predecessor() {
        return buffer.getInt(PREDECESSOR);
    }

    private int checksum(int length) {
        crc.reset();
        crc.update(bytes, SEQUENCE, length - SEQUENCE);
        return (int) crc.getValue();
    }
}
