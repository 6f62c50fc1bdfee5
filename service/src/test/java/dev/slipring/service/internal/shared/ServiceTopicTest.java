package dev.slipring.service.internal.shared;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ServiceTopicTest {
    private static final int SEATS = 4;

    @Test
    void serverIsFoundWheneverAnotherTakesOver() {
        for (int from = 1; from <= SEATS; from++) {
            for (int to = 1; to <= SEATS; to++) {
                for (int looks = 0; looks <= 2 * SEATS; looks++) {
                    assertThat(isFound(from, to, looks))
                            .as("from seat %d to %d after %d looks", from, to, looks)
                            .isTrue();
                }
            }
        }
    }

    private static boolean isFound(int from, int to, int looksBefore) {
        AtomicInteger looks = new AtomicInteger();
        return ServiceTopic.anySeat(1, SEATS, seat -> seat == (looks.getAndIncrement() < looksBefore ? from : to));
    }
}
