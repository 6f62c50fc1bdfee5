package dev.slipring.perf.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.perf.compare.Goal.Rule;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
    private final Results results =
            new Results().add(Metric.MEDIAN, "ours", new Series(750)).add(Metric.MEDIAN, "peer", new Series(1500));

    /** The last goal's baseline did not run, so it has no row. */
    private final List<Row> rows = Stream.of(
                    new Goal(Metric.MEDIAN, "ours", "peer", Rule.RATIO_AT_MOST, 0.9),
                    new Goal(Metric.MEDIAN, "ours", null, Rule.MEDIAN_AT_MOST, 100),
                    new Goal(Metric.MEDIAN, "ours", "absent", Rule.RATIO_AT_MOST, 1))
            .flatMap(goal -> goal.judge("rtt", results).stream())
            .toList();

    @Test
    void jsonIsAListWithAnObjectForEachRow(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("rows.json");
        Json.write(rows, file);

        assertThat(Files.readString(file)).isEqualToIgnoringWhitespace("""
                [{"scenario": "rtt", "slipring": 750.0, "baseline": 1500.0, "ratio": 0.5, "target": 0.9, "met": true,
                  "rule": "ratio <=", "measure": "median", "unit": "ns", "contender": "ours", "against": "peer",
                  "ratioLowerQuartile": 0.5, "ratioUpperQuartile": 0.5, "ratioWorstFork": 0.5},
                 {"scenario": "rtt", "slipring": 750.0, "baseline": null, "ratio": null, "target": 100.0, "met": false,
                  "rule": "median <=", "measure": "median", "unit": "ns", "contender": "ours", "against": null,
                  "ratioLowerQuartile": null, "ratioUpperQuartile": null, "ratioWorstFork": null}]
                """);
    }

    @Test
    void tableGivesUnitsAndVerdicts() {
        assertThat(Tables.goals(rows).replaceAll(" +", " ").lines().skip(2))
                .containsExactly(
                        "| rtt | median | ours | peer | 750 ns | 1.5 us | 0.50 (0.50 to 0.50) |"
                                + " 0.50 | ratio <= 0.90 | yes |",
                        "| rtt | median | ours | | 750 ns | | | | median <= 100 ns | no |");
    }
}
