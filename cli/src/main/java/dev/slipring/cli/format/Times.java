package dev.slipring.cli.format;

import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;

/** Times as commands print them: ISO 8601 in UTC, always to the nanosecond, so that they sort as text. */
public final class Times {
    private static final DateTimeFormatter FORMAT =
            new DateTimeFormatterBuilder().appendInstant(9).toFormatter(Locale.ROOT);

    private Times() {}

    public static String format(Instant time) {
        return FORMAT.format(time);
    }
}
