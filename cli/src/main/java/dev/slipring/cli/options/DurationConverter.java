package dev.slipring.cli.options;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a duration such as {@code 500ms}, {@code 1.5s}, {@code 2h} or {@code 7d}. Only 0 needs no unit. */
public final class DurationConverter implements ITypeConverter<Duration> {
    /** Stands for no timeout. It is the longest duration that fits a long of nanoseconds. */
    public static final Duration FOREVER = Duration.ofNanos(Long.MAX_VALUE);

    @Override
    public Duration convert(String text) {
        if (text.equals("0")) {
            return Duration.ZERO;
        }
        Matcher duration =
                Pattern.compile("([0-9]+(?:\\.[0-9]+)?) ?(us|ms|s|m|h|d)").matcher(text);
        if (!duration.matches()) {
            throw new TypeConversionException("'" + text + "' is not a duration such as 500ms, 10s, 5m or 1h");
        }
        TimeUnit unit = switch (duration.group(2)) {
            case "us" -> TimeUnit.MICROSECONDS;
            case "ms" -> TimeUnit.MILLISECONDS;
            case "s" -> TimeUnit.SECONDS;
            case "m" -> TimeUnit.MINUTES;
            case "h" -> TimeUnit.HOURS;
            default -> TimeUnit.DAYS;
        };
        BigDecimal nanos = new BigDecimal(duration.group(1)).multiply(BigDecimal.valueOf(unit.toNanos(1)));
        return Duration.ofNanos(nanos.min(BigDecimal.valueOf(Long.MAX_VALUE)).longValue());
    }

    /** Returns text such as {@code 500ms} or {@code 10s}. */
    public static String format(Duration duration) {
        long millis = duration.toMillis();
        return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
    }
}
