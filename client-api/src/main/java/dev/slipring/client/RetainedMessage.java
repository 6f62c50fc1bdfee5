package dev.slipring.client;

import java.nio.charset.StandardCharsets;
import org.agrona.DirectBuffer;

/** A message kept past its handler by {@link Message#retain()}. It may be handed to other threads. */
public interface RetainedMessage extends AutoCloseable {
    /** Returns a read-only view of the payload, which is empty once the message is released. */
    DirectBuffer payload();

    /** Returns a copy of the payload. */
    default byte[] bytes() {
        DirectBuffer payload = payload();
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes);
        return bytes;
    }

    /** Returns the payload decoded as UTF-8. Bytes that are not UTF-8 become U+FFFD. */
    default String text() {
        return new String(bytes(), StandardCharsets.UTF_8);
    }

    /** Returns the tag that the publisher gave. */
    int tag();

    /** Returns the position. */
    long position();

    /** Releases the message, so that its space can be reused. A second call does nothing. */
    @Override
    void close();
}
