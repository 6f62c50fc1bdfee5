package dev.slipring.client.internal.subscribe;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LongSummaryStatistics;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetriesTest {
    @ParameterizedTest
    @CsvSource({
        "2, 5000, 10",
        "3, 5000, 20",
        "6, 5000, 160",
        "6, 100, 100",
        "66, 100, 100",
        "2147483647, 100, 100",
        "9, 0, 0"
    })
    void backOffDoublesUpToTheCapAndIsSpreadOverItsUpperHalf(int delivery, long cap, long longest) {
        LongSummaryStatistics drawn = LongStream.generate(() -> Retries.backoffMillis(delivery, cap))
                .limit(10_000)
                .summaryStatistics();
        assertThat(drawn.getMin()).isEqualTo(longest / 2);
        assertThat(drawn.getMax()).isEqualTo(longest);
    }
}
