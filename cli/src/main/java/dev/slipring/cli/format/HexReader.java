package dev.slipring.cli.format;

import dev.slipring.cli.terminal.Escapes;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.HexFormat;

/** Reads a message from each line of hex digits. Blanks may stand between the bytes. */
final class HexReader extends MessageReader {
    private static final int END = -1;

    private final InputWindow window;
    private byte[] decoded = new byte[256];
    private long line;
    private boolean afterCarriageReturn;

    HexReader(InputStream in, int limit, int tag) {
        super(limit, tag);
        this.window = new InputWindow(in, limit);
    }

    @Override
    public boolean next() throws IOException {
        line++;
        int c = read();
        if (afterCarriageReturn && c == '\n') {
            c = read();
        }
        if (c == END) {
            return false;
        }
        int count = 0;
        for (; !endsLine(c); c = read()) {
            if (isBlank(c)) {
                continue;
            }
            if (count == limit) {
                throw tooLong("the message");
            }
            if (count == decoded.length) {
                decoded = Arrays.copyOf(decoded, Math.min(2 * count, limit));
            }
            decoded[count++] = (byte) (digit(c) << 4 | digit(read()));
        }
        afterCarriageReturn = c == '\r';
        return found(decoded, 0, count);
    }

    private int read() throws IOException {
        return window.fillTo(1) ? Byte.toUnsignedInt(window.bytes[window.start++]) : END;
    }

    private static int digit(int c) throws IOException {
        if (HexFormat.isHexDigit(c)) {
            return HexFormat.fromHexDigit(c);
        }
        String cause = endsLine(c) || isBlank(c)
                ? "a byte has only one hex digit"
                : "'" + (c < 0x80 ? String.valueOf((char) c) : Escapes.spell((byte) c)) + "' is not a hex digit";
        throw new IOException(cause + ". Write each byte as two, as in 00ff or 00 ff.");
    }

    private static boolean endsLine(int c) {
        return c == '\n' || c == '\r' || c == END;
    }

    private static boolean isBlank(int c) {
        return c == ' ' || c == '\t';
    }

    @Override
    public String place() {
        return "line " + line;
    }

    @Override
    public int readAhead() {
        return window.size();
    }
}
