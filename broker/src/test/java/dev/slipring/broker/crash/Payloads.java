package dev.slipring.broker.crash;

import dev.slipring.client.Message;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;

/** Messages whose length and every byte follow from their tag, so that any process can tell that one is whole. */
final class Payloads {
    /** A tag whose payload lies in its cell. */
    static final int INLINE = 1_000_000;

    /** A tag whose payload takes several pages of the arena. */
    static final int LARGE = 1_000_003;

    private static final int[] LENGTHS = {40, 49, 300, 3000, 0};

    private Payloads() {}

    static byte[] of(int tag) {
        byte[] payload = new byte[LENGTHS[tag % LENGTHS.length]];
        new SplittableRandom(tag).nextBytes(payload);
        return payload;
    }

    /** Returns a message's tag, having checked its payload. */
    static int verify(Message message) {
        return verify(message.tag(), message.payload());
    }

    static int verify(int tag, DirectBuffer payload) {
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes);
        if (!Arrays.equals(bytes, of(tag))) {
            throw new AssertionError("message " + tag + " is torn");
        }
        return tag;
    }
}
