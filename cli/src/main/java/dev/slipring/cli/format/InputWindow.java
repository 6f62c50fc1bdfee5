package dev.slipring.cli.format;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** The bytes of a stream that are read and not yet used, in one piece. It grows only as far as one message needs. */
final class InputWindow {
    private static final int BLOCK_BYTES = 64 << 10;

    byte[] bytes = new byte[BLOCK_BYTES];
    int start;
    int end;

    private final InputStream in;
    private final int maxBytes;
    private boolean ended;

    /** The caller must stop filling once more than {@code limit} bytes and a length prefix are waiting. */
    InputWindow(InputStream in, int limit) {
        this.in = in;
        this.maxBytes = limit + BLOCK_BYTES;
    }

    int size() {
        return end - start;
    }

    /** Reads once, which may move the bytes. Returns false at the end of the stream. */
    boolean fill() throws IOException {
        if (ended) {
            // A terminal would wait for a second Ctrl-D.
            return false;
        }
        if (start > 0) {
            System.arraycopy(bytes, start, bytes, 0, size());
            end -= start;
            start = 0;
        } else if (end == bytes.length) {
            bytes = Arrays.copyOf(bytes, (int) Math.min(2L * end, maxBytes));
        }
        int count = in.read(bytes, end, Math.min(BLOCK_BYTES, bytes.length - end));
        ended = count < 0;
        end += Math.max(0, count);
        return !ended;
    }

    /** Reads until this many bytes are waiting. Returns false if the stream ends first. */
    boolean fillTo(int count) throws IOException {
        while (size() < count) {
            if (!fill()) {
                return false;
            }
        }
        return true;
    }
}
