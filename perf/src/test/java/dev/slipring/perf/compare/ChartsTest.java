package dev.slipring.perf.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import java.awt.Font;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChartsTest {
    private static final String SLIPRING_LINE = "stroke:rgb(0,114,178)";
    private static final String AERON_LINE = "stroke:rgb(213,94,0)";
    private static final List<String> NAMES = List.of("slipring-shared", "slipring-exclusive", "aeron-concurrent");

    @BeforeAll
    static void needsFonts() {
        System.setProperty("java.awt.headless", "true");
        try {
            new Font(Font.SANS_SERIF, Font.PLAIN, 12).getNumGlyphs();
        } catch (RuntimeException | LinkageError | InternalError e) {
            abort("this JDK has no fonts: " + e);
        }
    }

    @Test
    void drawsAChartForWhatWasMeasured(@TempDir Path directory) throws IOException {
        Charts.draw(
                Map.of(
                        "rtt-32",
                        latencies(),
                        "stream-32",
                        rates(3e7),
                        "stream-1k",
                        rates(8e6),
                        "stream-32k",
                        rates(4e5)),
                directory);

        assertThat(directory.resolve("latency-round-trip.svg")).content().contains("<svg", SLIPRING_LINE, AERON_LINE);
        assertThat(directory.resolve("throughput.svg")).content().contains("<svg", SLIPRING_LINE, AERON_LINE);
        assertThat(directory.resolve("latency-loaded.svg")).doesNotExist();
    }

    private static Results latencies() {
        Results results = new Results();
        for (String name : NAMES) {
            Histogram histogram = new Histogram(3);
            for (int rank = 1; rank <= 10_000; rank++) {
                histogram.recordValue(200L * (1 + NAMES.indexOf(name)) + 2_000_000 / rank / rank);
            }
            results.addLatencies(name, histogram);
        }
        return results;
    }

    private static Results rates(double rate) {
        Results results = new Results();
        NAMES.forEach(name -> results.add(Metric.RATE, name, new Series(rate / (1 + NAMES.indexOf(name)))));
        return results;
    }
}
