package dev.slipring.perf.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.slipring.perf.compare.Goal.Rule;
import java.util.List;
import org.HdrHistogram.Histogram;
import org.junit.jupiter.api.Test;

class StatisticsTest {
    @Test
    void quartilesInterpolate() {
        Series series = new Series(40, 10, 30, 20);

        assertThat(List.of(series.quantile(0.25), series.median(), series.quantile(0.75), series.max()))
                .containsExactly(17.5, 25.0, 32.5, 40.0);
    }

    @Test
    void ratioIsTakenRoundByRoundAndNotBetweenMedians() {
        Series ours = new Series(180, 540, 540);
        Series theirs = new Series(200, 200, 600);

        assertThat(ours.over(theirs).median()).isEqualTo(0.9);
    }

    @Test
    void medianOfACoarseClockFallsBetweenItsTicks() {
        Histogram histogram = new Histogram(3);
        histogram.recordValueWithCount(200, 60);
        histogram.recordValueWithCount(210, 40);

        assertThat(Slice.quantile(histogram, 0.5)).isCloseTo(204, within(1e-9));
    }

    @Test
    void rateCountsAllSendersUntilTheLastNodeEnds() {
        Slice slice =
                Slice.parse(List.of("start=10,end=1000,sent=0", "start=0,end=700,sent=3", "start=20,end=800,sent=2"));

        assertThat(slice.measure(Metric.RATE)).isEqualTo(5e6);
    }

    @Test
    void eachRuleJudgesItsOwnFigure() {
        assertThat(met(Rule.RATIO_AT_MOST, 2)).isTrue();
        assertThat(met(Rule.RATIO_AT_MOST, 1.9)).isFalse();
        assertThat(met(Rule.RATIO_AT_LEAST, 2)).isTrue();
        assertThat(met(Rule.RATIO_AT_LEAST, 2.1)).isFalse();
        assertThat(met(Rule.MEDIAN_AT_MOST, 20)).isTrue();
        assertThat(met(Rule.MEDIAN_AT_MOST, 19)).isFalse();
        assertThat(met(Rule.WORST_AT_MOST, 90)).isTrue();
        assertThat(met(Rule.WORST_AT_MOST, 89)).isFalse();
    }

    private static boolean met(Rule rule, double target) {
        Goal goal = new Goal(Metric.STALL, "ours", "theirs", rule, target);
        return new Row("any", goal, new Series(10, 20, 90), new Series(10)).met();
    }
}
