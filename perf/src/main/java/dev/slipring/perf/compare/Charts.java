package dev.slipring.perf.compare;

import java.awt.BasicStroke;
import java.awt.Color;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.knowm.xchart.VectorGraphicsEncoder;
import org.knowm.xchart.XYChart;
import org.knowm.xchart.XYChartBuilder;
import org.knowm.xchart.XYSeries;
import org.knowm.xchart.style.markers.SeriesMarkers;

/** Draws the SVG charts, each if its scenarios were run. */
final class Charts {
    private static final Map<String, Integer> STREAM_BYTES = Map.of(
            "stream-32",
            32,
            "stream-64",
            64,
            "stream-100",
            100,
            "stream-256",
            256,
            "stream-512",
            512,
            "stream-1k",
            1 << 10,
            "stream-32k",
            32 << 10);

    /** By the first word of a contender's name, from the Okabe-Ito palette. */
    private static final Map<String, Color> COLOURS = Map.of(
            "slipring", new Color(0x0072b2),
            "aeron", new Color(0xd55e00),
            "agrona", new Color(0xe69f00),
            "classic", new Color(0x009e73),
            "chronicle", new Color(0xcc79a7),
            "unix", new Color(0x56b4e9));

    private static final int PLOT_PIXELS = 560;
    private static final int MOST_NINES = 4;
    private static final int POINTS = 80;

    private Charts() {}

    static void draw(Map<String, Results> byScenario, Path directory) throws IOException {
        System.setProperty("java.awt.headless", "true");
        Results roundTrips = byScenario.get("rtt-32");
        if (roundTrips != null) {
            save(percentiles("Round trip of 32 B", roundTrips), directory.resolve("latency-round-trip.svg"));
        }
        Results loaded = byScenario.get("one-way-1m");
        if (loaded != null) {
            save(
                    percentiles("One way at 1 million messages a second", loaded),
                    directory.resolve("latency-loaded.svg"));
        }
        save(throughput(byScenario), directory.resolve("throughput.svg"));
    }

    private static XYChart percentiles(String title, Results results) {
        XYChart chart = chart(title, "percentile", "latency, ns", MOST_NINES, Charts::percentileLabel);
        results.latencies().forEach((contender, histogram) -> {
            Map<Double, Double> points = new TreeMap<>();
            for (int step = 0; step <= POINTS; step++) {
                // Uneven steps, because XChart puts its ticks on the points if they are evenly spaced.
                double nines = MOST_NINES * Math.pow((double) step / POINTS, 1.5);
                points.put(nines, Slice.quantile(histogram, 1 - Math.pow(10, -nines)));
            }
            line(chart, contender, points).setMarker(SeriesMarkers.NONE);
        });
        return chart;
    }

    private static XYChart throughput(Map<String, Results> byScenario) {
        Map<String, Map<Double, Double>> lines = new LinkedHashMap<>();
        byScenario.forEach((scenario, results) -> {
            Integer bytes = STREAM_BYTES.get(scenario);
            if (bytes != null) {
                results.of(Metric.RATE)
                        .forEach((contender, rates) -> lines.computeIfAbsent(contender, absent -> new TreeMap<>())
                                .put(Math.log(bytes) / Math.log(32), rates.median() * bytes / 1e9));
            }
        });
        XYChart chart = chart("Throughput by message size", "message size", "payload, GB/s", 2, Charts::sizeLabel);
        lines.forEach((contender, points) -> line(chart, contender, points).setMarker(SeriesMarkers.CIRCLE));
        return chart;
    }

    private static String percentileLabel(double nines) {
        return BigDecimal.valueOf(100 - 100 * Math.pow(10, -nines))
                .round(new MathContext(6))
                .stripTrailingZeros()
                .toPlainString();
    }

    private static String sizeLabel(double powerOf32) {
        long bytes = Math.round(Math.pow(32, powerOf32));
        return bytes < 1024 ? bytes + " B" : bytes / 1024 + " KiB";
    }

    /** XChart widens the ticks until their labels differ, and never ends if {@code labels} cannot make them. */
    private static XYChart chart(String title, String across, String up, int steps, Function<Double, String> labels) {
        XYChart chart = new XYChartBuilder()
                .width(900)
                .height(500)
                .title(title)
                .xAxisTitle(across)
                .yAxisTitle(up)
                .build();
        chart.getStyler().setxAxisTickLabelsFormattingFunction(labels);
        chart.getStyler()
                .setXAxisTickMarkSpacingHint(PLOT_PIXELS / steps)
                .setYAxisDecimalPattern("#,##0.###")
                .setYAxisLogarithmic(true)
                .setPlotGridLinesColor(new Color(0xdddddd))
                .setChartBackgroundColor(Color.WHITE)
                .setLegendBorderColor(Color.WHITE);
        return chart;
    }

    /** The second form of a contender has the colour of the first, and dashes. */
    private static XYSeries line(XYChart chart, String contender, Map<Double, Double> points) {
        Color colour = COLOURS.getOrDefault(contender.split("-", -1)[0], Color.DARK_GRAY);
        boolean second = chart.getSeriesMap().values().stream().anyMatch(other -> colour.equals(other.getLineColor()));
        List<Double> across = new ArrayList<>(points.keySet());
        XYSeries series = chart.addSeries(contender, across, new ArrayList<>(points.values()));
        series.setMarkerColor(colour)
                .setLineColor(colour)
                .setLineStyle(new BasicStroke(
                        2, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND, 1, second ? new float[] {6, 3} : null, 0));
        return series;
    }

    private static void save(XYChart chart, Path file) throws IOException {
        if (!chart.getSeriesMap().isEmpty()) {
            ByteArrayOutputStream svg = new ByteArrayOutputStream();
            VectorGraphicsEncoder.saveVectorGraphic(chart, svg, VectorGraphicsEncoder.VectorGraphicsFormat.SVG);
            // Hundredths of a pixel are enough, and make the file far smaller.
            Files.writeString(file, svg.toString(StandardCharsets.UTF_8).replaceAll("(\\.\\d\\d)\\d+", "$1"));
        }
    }
}
