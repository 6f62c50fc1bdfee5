package dev.slipring.recording.internal.format;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.memory.internal.FixedBuffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;

/** Off-heap memory for blocks, as a channel, a checksum and plain access each need it. For one thread at a time. */
public final class Bytes {
    public final FixedBuffer memory;

    private final ByteBuffer view;
    private final CRC32C crc = new CRC32C();

    public Bytes(int capacity) {
        ByteBuffer direct;
        try {
            direct = ByteBuffer.allocateDirect(capacity);
        } catch (OutOfMemoryError e) {
            throw new SlipringException(
                    Reason.LIMIT_REACHED,
                    "cannot allocate " + Sizes.format(capacity) + " for a block of a recording."
                            + " Raise -XX:MaxDirectMemorySize.",
                    e);
        }
        this.memory = new FixedBuffer(direct);
        this.view = direct.duplicate().order(ByteOrder.LITTLE_ENDIAN);
    }

    public int capacity() {
        return view.capacity();
    }

    /** Returns a view of a range, which is good until the next call. */
    public ByteBuffer range(int from, int length) {
        return view.clear().position(from).limit(from + length);
    }

    public int checksum(int from, int length) {
        crc.reset();
        crc.update(range(from, length));
        return (int) crc.getValue();
    }
}
