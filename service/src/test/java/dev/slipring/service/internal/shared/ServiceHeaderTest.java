package dev.slipring.service.internal.shared;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServiceHeaderTest {
    private final UnsafeBuffer header = new UnsafeBuffer(ByteBuffer.allocateDirect(4096));

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void serverIsAdmittedIfOneThatAgreesStartsMeanwhile(boolean idempotent) {
        ServiceHeader.declare(header, !idempotent, () -> false);

        assertThat(ServiceHeader.declare(header, idempotent, anotherStarts(idempotent)))
                .isTrue();
        assertThat(ServiceHeader.isIdempotent(header)).isEqualTo(idempotent);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void serverIsRefusedIfOneThatDisagreesStartsMeanwhile(boolean idempotent) {
        ServiceHeader.declare(header, idempotent, () -> false);

        assertThat(ServiceHeader.declare(header, idempotent, anotherStarts(!idempotent)))
                .isFalse();
        assertThat(ServiceHeader.isIdempotent(header)).isEqualTo(!idempotent);
    }

    /** Returns a search for servers, during which the first one starts. */
    private BooleanSupplier anotherStarts(boolean idempotent) {
        return () -> ServiceHeader.declare(header, idempotent, () -> false);
    }
}
