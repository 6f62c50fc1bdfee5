package dev.slipring.perf.compare.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VerifierTest {
    private static final int SIZE = 256;

    private final Payload payload = new Payload(Settings.parse("size=" + SIZE));
    private final Verifier verifier = new Verifier(payload, false, null);

    private void receive(Verifier receiver, long header) {
        receiver.accept(payload.stage(header, 0), 0, SIZE);
    }

    @Test
    void followsEachSenderByItself() {
        receive(verifier, Payload.firstHeader(1));
        receive(verifier, Payload.firstHeader(2));
        receive(verifier, (Payload.firstHeader(1) + 1) | Payload.LAST);

        assertThat(verifier.received()).isEqualTo(3);
        assertThat(verifier.finishedSenders()).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 3})
    void catchesARepeatedOrLostMessage(long sequence) {
        receive(verifier, 1);

        assertThatThrownBy(() -> receive(verifier, sequence))
                .hasMessage("wrong sequence: expected 2 and received " + sequence);
    }

    @Test
    void lossyReceiverMaySkipButNotGoBack() {
        Verifier lossy = new Verifier(payload, true, null);
        receive(lossy, 7);

        assertThatThrownBy(() -> receive(lossy, 7)).hasMessageContaining("wrong sequence");
    }

    @ParameterizedTest
    @ValueSource(ints = {64, 128, 192, SIZE - 1})
    void readsEveryCacheLine(int spoiledByte) {
        UnsafeBuffer message = new UnsafeBuffer(new byte[SIZE]);
        payload.write(message, 0, 1, 0);
        verifier.accept(message, 0, SIZE);
        payload.write(message, 0, 2, 0);
        message.putByte(spoiledByte, (byte) 0);

        assertThatThrownBy(() -> verifier.accept(message, 0, SIZE)).hasMessageContaining("wrong content");
    }

    @Test
    void catchesAShortMessage() {
        assertThatThrownBy(() -> verifier.accept(payload.stage(1, 0), 0, SIZE - 8))
                .hasMessageContaining("wrong length");
    }
}
