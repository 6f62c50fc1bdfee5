package dev.slipring.service.internal.shared;

import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Copies a short payload word by word. A general copy is a call, and its wide loads wait for the narrow stores that
 * have just written the source.
 */
public final class Words {
    private Words() {}

    public static void copy(DirectBuffer source, int from, UnsafeBuffer target, int to, int length) {
        int done = 0;
        for (; done <= length - Long.BYTES; done += Long.BYTES) {
            target.putLong(to + done, source.getLong(from + done));
        }
        for (; done < length; done++) {
            target.putByte(to + done, source.getByte(from + done));
        }
    }
}
