package dev.slipring.service;

import org.agrona.DirectBuffer;

/** A request, read in place. It is valid until its handler returns, and only on the handler's thread. */
public interface Request {
    /** Returns the tag that the caller gave. */
    int tag();

    /** Returns a view of the payload, from index 0 to its capacity. This thread's next call may be given it again. */
    DirectBuffer payload();

    /** Returns a copy of the payload. */
    default byte[] bytes() {
        DirectBuffer payload = payload();
        byte[] copy = new byte[payload.capacity()];
        payload.getBytes(0, copy);
        return copy;
    }
}
