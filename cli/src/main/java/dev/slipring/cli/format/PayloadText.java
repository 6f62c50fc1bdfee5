package dev.slipring.cli.format;

import dev.slipring.client.Message;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;

/** Decodes payloads as UTF-8, into buffers that it reuses. */
final class PayloadText {
    private final CharsetDecoder decoder = StandardCharsets.UTF_8.newDecoder();

    /** The payload, with its position at the first byte not decoded. */
    ByteBuffer bytes = ByteBuffer.allocate(256);

    /** What {@link #decode} decoded last. */
    CharBuffer chars = CharBuffer.allocate(256);

    void load(Message message) {
        int length = message.length();
        if (length > bytes.capacity()) {
            bytes = ByteBuffer.allocate(length + length / 4);
            chars = CharBuffer.allocate(bytes.capacity());
        }
        message.payload().getBytes(0, bytes.array(), 0, length);
        bytes.clear().limit(length);
    }

    /** Decodes up to the next byte that is not UTF-8. Returns true if there is none. */
    boolean decode() {
        boolean whole = !decoder.reset().decode(bytes, chars.clear(), true).isError();
        chars.flip();
        return whole;
    }
}
