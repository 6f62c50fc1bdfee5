package dev.slipring.perf.compare;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** Figures as Markdown tables whose columns line up in a terminal. */
final class Tables {
    private Tables() {}

    /** Lists every contender of a scenario, with its ratio to the first. */
    static String contenders(String scenario, Results results) {
        List<List<String>> lines = new ArrayList<>();
        lines.add(List.of(scenario, "measure", "median", "quartiles", "to the first (quartiles)"));
        for (Metric metric : Metric.values()) {
            Series first = null;
            for (Map.Entry<String, Series> entry : results.of(metric).entrySet()) {
                Series series = entry.getValue();
                lines.add(List.of(
                        entry.getKey(),
                        metric.title,
                        metric.format(series.median()),
                        metric.format(series.quantile(0.25)) + " to " + metric.format(series.quantile(0.75)),
                        first == null || first.quantile(0) == 0 ? "" : ratios(series.over(first))));
                first = first == null ? series : first;
            }
        }
        return align(lines);
    }

    static String goals(List<Row> rows) {
        List<List<String>> lines = new ArrayList<>();
        lines.add(List.of(
                "scenario",
                "measure",
                "contender",
                "against",
                "Slipring",
                "baseline",
                "ratio (quartiles)",
                "worst fork",
                "target",
                "met"));
        for (Row row : rows) {
            Goal goal = row.goal();
            Metric metric = goal.metric();
            lines.add(List.of(
                    row.scenario(),
                    metric.title,
                    goal.contender(),
                    Objects.requireNonNullElse(goal.baseline(), ""),
                    metric.format(row.figure()),
                    row.baseline().map(series -> metric.format(series.median())).orElse(""),
                    row.ratios().map(Tables::ratios).orElse(""),
                    row.worstFork().map(Tables::ratio).orElse(""),
                    goal.rule().text + " "
                            + (goal.rule().isOnRatio() ? ratio(goal.target()) : metric.format(goal.target())),
                    row.met() ? "yes" : "no"));
        }
        return align(lines);
    }

    private static String ratios(Series ratios) {
        return ratio(ratios.median()) + " (" + ratio(ratios.quantile(0.25)) + " to " + ratio(ratios.quantile(0.75))
                + ")";
    }

    private static String ratio(double value) {
        return String.format(Locale.ROOT, value < 0.1 ? "%.2g" : "%.2f", value);
    }

    private static String align(List<List<String>> lines) {
        int[] widths = new int[lines.get(0).size()];
        for (List<String> line : lines) {
            Arrays.setAll(widths, at -> Math.max(widths[at], line.get(at).length()));
        }
        lines.add(1, Arrays.stream(widths).mapToObj("-"::repeat).toList());
        StringBuilder table = new StringBuilder();
        for (List<String> line : lines) {
            for (int at = 0; at < widths.length; at++) {
                table.append("| ").append(line.get(at));
                table.append(" ".repeat(widths[at] - line.get(at).length() + 1));
            }
            table.append("|\n");
        }
        return table.toString();
    }
}
