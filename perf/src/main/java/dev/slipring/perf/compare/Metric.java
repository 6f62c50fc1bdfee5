package dev.slipring.perf.compare;

import java.math.BigDecimal;
import java.math.MathContext;

/** What a figure measures. */
enum Metric {
    MEDIAN("median", "ns"),
    P99("p99", "ns"),
    RATE("rate", "messages/s"),
    ALLOCATED("allocated", "B/message"),
    CPU("CPU", "% of a core"),
    STALL("stall", "ns");

    final String title;
    final String unit;

    Metric(String title, String unit) {
        this.title = title;
        this.unit = unit;
    }

    /** Writes a value with three digits, in the unit that suits its size. */
    String format(double value) {
        return switch (this) {
            case MEDIAN, P99, STALL -> scaled(value, "ns", "us", "ms", "s");
            case RATE -> scaled(value, "/s", "k/s", "M/s", "G/s");
            case ALLOCATED -> scaled(value, "B");
            case CPU -> scaled(value, "%");
        };
    }

    private static String scaled(double value, String... units) {
        BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(3));
        int unit = 0;
        for (; unit < units.length - 1 && rounded.doubleValue() >= 1000; unit++) {
            rounded = rounded.movePointLeft(3);
        }
        return rounded.stripTrailingZeros().toPlainString() + " " + units[unit];
    }
}
