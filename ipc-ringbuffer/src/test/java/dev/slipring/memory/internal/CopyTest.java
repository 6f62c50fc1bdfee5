package dev.slipring.memory.internal;

import static org.agrona.BufferUtil.ARRAY_BASE_OFFSET;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class CopyTest {
    @Test
    void everyLengthIsCopiedAndNothingBesideIt() {
        byte[] source = new byte[160];
        new Random(1).nextBytes(source);
        for (int length = 0; length <= 140; length++) {
            byte[] expected = new byte[160];
            System.arraycopy(source, 3, expected, 9, length);
            byte[] target = new byte[160];

            Copy.bytes(source, ARRAY_BASE_OFFSET + 3, target, ARRAY_BASE_OFFSET + 9, length);

            assertThat(target).isEqualTo(expected);
        }
    }
}
