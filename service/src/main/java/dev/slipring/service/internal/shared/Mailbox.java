package dev.slipring.service.internal.shared;

import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A short cut from a caller to a server that is spinning. A call that is its caller's only one is put here first, and
 * then published like any other; the take word lets only one of the two start it. The costs of the topic and the group
 * are then paid while the request and the reply travel, and not before.
 *
 * <pre>
 * 0 sequence   8 tag   12 length   16 a short request
 * </pre>
 *
 * It belongs to {@link #SLOT}, so it does not change while a server has that slot.
 */
public final class Mailbox {
    public static final int SLOT = 0;
    public static final int BODY = CallLayout.MAILBOX + 16;

    private static final int SEQUENCE = CallLayout.MAILBOX;
    private static final int TAG_AND_LENGTH = CallLayout.MAILBOX + 8;

    private Mailbox() {}

    /** A long request is in its area already. */
    public static void post(UnsafeBuffer file, long sequence, int tag, DirectBuffer request, int offset, int length) {
        if (length <= Envelope.SHORT_REQUEST_BYTES) {
            Words.copy(request, offset, file, BODY, length);
        }
        file.putLong(TAG_AND_LENGTH, (long) length << Integer.SIZE | Integer.toUnsignedLong(tag));
        // [mailbox] releases the request; pairs with sequence.
        file.putLongRelease(SEQUENCE, sequence);
    }

    public static long sequence(UnsafeBuffer file) {
        // [mailbox] acquires the request.
        return file.getLongVolatile(SEQUENCE);
    }

    public static int tag(UnsafeBuffer file) {
        return (int) file.getLong(TAG_AND_LENGTH);
    }

    public static int length(UnsafeBuffer file) {
        return (int) (file.getLong(TAG_AND_LENGTH) >>> Integer.SIZE);
    }
}
