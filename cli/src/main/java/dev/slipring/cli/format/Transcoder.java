package dev.slipring.cli.format;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CharsetEncoder;
import java.nio.charset.StandardCharsets;

/**
 * Turns text of any encoding into UTF-8. Unlike an {@code InputStreamReader} it delivers everything before a bad byte
 * first, so the error falls on the right line.
 */
final class Transcoder extends InputStream {
    private static final int BLOCK = 16 << 10;

    private final InputStream in;
    private final CharsetDecoder decoder;
    private final CharsetEncoder encoder = StandardCharsets.UTF_8.newEncoder();
    private final ByteBuffer source = ByteBuffer.allocate(BLOCK).limit(0);
    private final CharBuffer chars = CharBuffer.allocate(BLOCK);
    private final ByteBuffer utf8 = ByteBuffer.allocate(3 * BLOCK).limit(0);
    private boolean ended;
    private boolean invalid;

    Transcoder(InputStream in, Charset encoding) {
        this.in = in;
        this.decoder = encoding.newDecoder();
    }

    @Override
    public int read() throws IOException {
        return refill() ? Byte.toUnsignedInt(utf8.get()) : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (!refill()) {
            return -1;
        }
        int count = Math.min(length, utf8.remaining());
        utf8.get(into, offset, count);
        return count;
    }

    private boolean refill() throws IOException {
        while (!utf8.hasRemaining()) {
            if (invalid) {
                throw new IOException("the text is not valid " + decoder.charset()
                        + ".\nCheck that the input is complete, and name its real encoding with --encoding.");
            }
            invalid = decoder.decode(source, chars, ended).isError();
            invalid |= encoder.encode(chars.flip(), utf8.clear(), false).isError();
            chars.compact();
            if (!utf8.flip().hasRemaining() && !invalid) {
                if (ended) {
                    return false;
                }
                readSource();
            }
        }
        return true;
    }

    private void readSource() throws IOException {
        source.compact();
        int count = in.read(source.array(), source.position(), source.remaining());
        ended = count < 0;
        source.position(source.position() + Math.max(0, count)).flip();
    }
}
