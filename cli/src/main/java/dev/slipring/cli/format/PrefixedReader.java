package dev.slipring.cli.format;

import java.io.IOException;
import java.io.InputStream;

/** Reads frames: an unsigned big-endian length, then that many bytes. */
final class PrefixedReader extends MessageReader {
    private final InputWindow window;
    private final int prefixBytes;
    private long frameOffset;
    private long nextFrameOffset;

    PrefixedReader(int prefixBytes, InputStream in, int limit, int tag) {
        super(limit, tag);
        this.window = new InputWindow(in, limit);
        this.prefixBytes = prefixBytes;
    }

    @Override
    public boolean next() throws IOException {
        frameOffset = nextFrameOffset;
        if (!window.fillTo(prefixBytes)) {
            if (window.size() == 0) {
                return false;
            }
            throw truncated(window.size() + " of the " + prefixBytes + " bytes of its length");
        }
        long declared = 0;
        for (int i = 0; i < prefixBytes; i++) {
            declared = declared << 8 | Byte.toUnsignedInt(window.bytes[window.start + i]);
        }
        if (declared > limit) {
            throw tooLong("the frame, of " + declared + " bytes,");
        }
        int frameBytes = prefixBytes + (int) declared;
        if (!window.fillTo(frameBytes)) {
            throw truncated((window.size() - prefixBytes) + " of its " + declared + " bytes");
        }
        int payload = window.start + prefixBytes;
        window.start += frameBytes;
        nextFrameOffset += frameBytes;
        return found(window.bytes, payload, (int) declared);
    }

    private static IOException truncated(String present) {
        return new IOException("the frame is truncated: the input ends after " + present
                + ".\nCheck that the input is complete, and that its lengths are big-endian and of this --format.");
    }

    @Override
    public String place() {
        return "offset " + frameOffset;
    }

    @Override
    public int readAhead() {
        return window.size();
    }
}
