package dev.slipring.cli.format;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import org.agrona.DirectBuffer;

/**
 * A buffer without locks before standard output. It holds two blocks and its user flushes between messages once it has
 * one, so only a message longer than a block is ever split between writes.
 */
public final class BlockOutput extends OutputStream {
    private static final int BLOCK_BYTES = 64 << 10;

    private final OutputStream out;
    private final byte[] buffer = new byte[2 * BLOCK_BYTES];
    private int size;

    public BlockOutput(OutputStream out) {
        this.out = out;
    }

    public boolean hasBlock() {
        return size >= BLOCK_BYTES;
    }

    @Override
    public void write(int b) throws IOException {
        if (size == buffer.length) {
            flush();
        }
        buffer[size++] = (byte) b;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            int count = makeRoom(length - done);
            System.arraycopy(bytes, offset + done, buffer, size, count);
            size += count;
            done += count;
        }
    }

    void write(DirectBuffer bytes, int length) throws IOException {
        for (int done = 0; done < length; ) {
            int count = makeRoom(length - done);
            bytes.getBytes(done, buffer, size, count);
            size += count;
            done += count;
        }
    }

    void print(String text) throws IOException {
        write(text.getBytes(StandardCharsets.UTF_8));
    }

    /** Returns how many of the wanted bytes fit now, which is at least one. */
    private int makeRoom(int wanted) throws IOException {
        if (size == buffer.length) {
            flush();
        }
        return Math.min(wanted, buffer.length - size);
    }

    @Override
    public void flush() throws IOException {
        if (size > 0) {
            out.write(buffer, 0, size);
            out.flush();
            size = 0;
        }
    }
}
