package dev.slipring.client;

import org.agrona.DirectBuffer;

/** A message kept past its handler by {@link Message#retain()}. It may be handed to other threads. */
public interface RetainedMessage extends AutoCloseable {
    /** Returns a read-only view of the payload, which is empty once the message is released. */
    DirectBuffer payload();

    /** Returns the tag that the publisher gave. */
    int tag();

    /** Returns the position. */
    long position();

    /** Releases the message, so that its space can be reused. A second call does nothing. */
    @Override
    void close();
}
