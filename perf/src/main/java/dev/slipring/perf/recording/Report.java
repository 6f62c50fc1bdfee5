package dev.slipring.perf.recording;

import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;

/** Prints figures and targets, and remembers whether any target was missed. */
final class Report {
    private final PrintWriter out;
    private boolean missed;

    Report(PrintWriter out) {
        this.out = out;
    }

    static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency.
    void line(String format, Object... values) {
        out.println(String.format(Locale.ROOT, format, values));
        out.flush();
    }

    void atLeast(String what, double value, double target) {
        verdict(what, value, "at least", target, value >= target);
    }

    void atMost(String what, double value, double target) {
        verdict(what, value, "at most", target, value <= target);
    }

    private void verdict(String what, double value, String bound, double target, boolean met) {
        missed |= !met;
        line("  %-58s %8.2f  %s %.2f: %s", what, value, bound, target, met ? "met" : "MISSED");
    }

    boolean hasMissed() {
        return missed;
    }
}
