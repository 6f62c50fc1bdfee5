package dev.slipring.cli.command.recording;

import dev.slipring.cli.options.DurationConverter;
import dev.slipring.recording.ReplayOptions;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** The value of {@code --from} or {@code --until}: a position, a time, or neither for the earliest. */
record Point(long position, @Nullable Instant time) {
    static final Point EARLIEST = new Point(-1, null);

    /** Reads {@code earliest}, a position, a time in ISO 8601 (local unless it has a zone), or an age. */
    static final class Converter implements ITypeConverter<Point> {
        @Override
        public Point convert(String text) {
            try {
                if (text.equals("earliest")) {
                    return EARLIEST;
                }
                if (text.matches("[0-9]+")) {
                    return new Point(Long.parseLong(text), null);
                }
                return new Point(
                        -1,
                        text.matches("[0-9]{4}-.*")
                                ? time(text)
                                : Instant.now().minus(new DurationConverter().convert(text)));
            } catch (DateTimeException | NumberFormatException | TypeConversionException e) {
                throw new TypeConversionException(
                        "'" + text + "' is not a position, a time such as 2026-03-01T09:30:00Z"
                                + " or 2026-03-01T09:30 (local), or an age such as 10m");
            }
        }

        private static Instant time(String text) {
            if (text.length() == "2026-03-01".length()) {
                return LocalDate.parse(text)
                        .atStartOfDay(ZoneId.systemDefault())
                        .toInstant();
            }
            // As date(1) and others write it: a space for the T, a decimal comma, an offset without a colon.
            String strict =
                    text.replaceFirst(" ", "T").replace(',', '.').replaceFirst("(T.*[+-][0-9]{2})([0-9]{2})$", "$1:$2");
            TemporalAccessor time =
                    DateTimeFormatter.ISO_DATE_TIME.parseBest(strict, ZonedDateTime::from, LocalDateTime::from);
            return (time instanceof LocalDateTime local ? local.atZone(ZoneId.systemDefault()) : (ZonedDateTime) time)
                    .toInstant();
        }
    }

    boolean isEarliest() {
        return time == null && position < 0;
    }

    boolean isAfter(Point other) {
        if (time != null && other.time != null) {
            return time.isAfter(other.time);
        }
        return other.position >= 0 && position > other.position;
    }

    ReplayOptions start(ReplayOptions options) {
        return time != null ? options.from(time) : position >= 0 ? options.from(position) : options;
    }

    ReplayOptions end(ReplayOptions options) {
        return time != null ? options.until(time) : options.until(position);
    }
}
