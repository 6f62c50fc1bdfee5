package dev.slipring.cli.report;

import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Cursor;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/**
 * Lays out one frame of {@code top}: a row for each topic, and under it one for each subscription. As the screen
 * narrows the bars go first and then the history; as it shortens, the subscriptions that hold nobody back.
 */
public final class TopView {
    private static final String BOLD = "\033[1m";
    private static final String REVERSE = "\033[7m";
    private static final String RED = "\033[31m";
    private static final String PLAIN = "\033[m";

    private static final String HOLDS_BACK = "holds publishers back";

    /** What all columns but the name, the history and the bars take, with the gaps. */
    private static final int FIXED_COLUMNS = 37;

    private static final int MIN_NAME = 10;
    private static final int MIN_HISTORY = 8;
    private static final int MAX_BAR = 10;

    /** The characters of sparklines, from nothing to the highest, and of bars. */
    public record Glyphs(String levels, String full, String empty) {
        public static final Glyphs UNICODE = new Glyphs("▁▂▃▄▅▆▇█", "█", "░");
        public static final Glyphs ASCII = new Glyphs("_.:-=+*#", "#", ".");
    }

    private record Row(String text, String style, boolean essential) {}

    private final Rates rates;
    private final Glyphs glyphs;
    private final boolean styled;
    private final int columns;
    private final List<Reading> readings;
    private final int nameWidth;
    private final int barWidth;
    private final int historyWidth;

    public TopView(List<Reading> readings, Rates rates, Glyphs glyphs, boolean styled, int columns) {
        this.readings = readings;
        this.rates = rates;
        this.glyphs = glyphs;
        this.styled = styled;
        this.columns = columns;
        int wanted = MIN_NAME;
        for (TopicStats topic : Reading.states(readings)) {
            wanted = Math.max(wanted, topic.name().length());
            for (Cursor cursor : topic.subscriptions()) {
                wanted = Math.max(wanted, label(cursor).length());
            }
        }
        int room = columns - FIXED_COLUMNS;
        this.nameWidth = Math.min(wanted, Math.max(MIN_NAME, Math.max(room / 3, room - HOLDS_BACK.length() - 2)));
        int bar = Math.min(MAX_BAR, (room - nameWidth - HOLDS_BACK.length() - 2) / 2 - 1);
        this.barWidth = bar < 3 ? 0 : bar;
        int history = room - nameWidth - (barWidth == 0 ? 0 : 2 * (barWidth + 1)) - 2;
        this.historyWidth = history < MIN_HISTORY ? 0 : Math.min(Rates.KEPT, history);
    }

    /** Returns at most {@code height} lines, none wider than the screen. */
    public List<String> lines(String title, int height) {
        List<Row> rows = new ArrayList<>();
        rows.add(new Row(Escapes.text(title), "", true));
        String headings = row("TOPIC", "RATE/s", "HISTORY", "RING", "ARENA", "PUB", "SUB", "LAG");
        rows.add(new Row(styled ? left(headings, columns) : headings, REVERSE, true));
        readings.forEach(reading -> addTopic(rows, reading));
        if (readings.isEmpty()) {
            rows.add(new Row("no topics", "", true));
        }
        int all = rows.size();
        if (all > height) {
            for (int i = all - 1; i >= 0 && rows.size() >= height; i--) {
                if (!rows.get(i).essential) {
                    rows.remove(i);
                }
            }
            rows.subList(height - 1, rows.size()).clear();
            rows.add(new Row((all - rows.size()) + " more rows: name the topics to show", "", true));
        }
        List<String> lines = new ArrayList<>();
        for (Row row : rows) {
            String text = row.text.substring(0, Math.min(columns, row.text.length()));
            lines.add(styled && !row.style.isEmpty() ? row.style + text + PLAIN : text.stripTrailing());
        }
        return lines;
    }

    private void addTopic(List<Row> rows, Reading reading) {
        TopicStats topic = reading.stats();
        if (topic == null) {
            rows.add(new Row(left(reading.name(), nameWidth) + "  " + brief(reading), RED, true));
            return;
        }
        int cells = topic.options().cells();
        long unread = StatsText.unread(topic);
        String text = row(
                topic.name(),
                latest(rates.of(topic)),
                sparkline(rates.of(topic)),
                gauge(unread, cells),
                gauge(topic.arenaUsedBytes(), topic.options().arenaBytes()),
                Long.toString(StatsText.publishers(topic)),
                Long.toString(StatsText.subscribers(topic)),
                compact((double) unread));
        rows.add(new Row(text, BOLD, true));
        for (Cursor cursor : topic.subscriptions()) {
            boolean holdsBack = cursor.holdsPublishersBack();
            String line = row(
                    label(cursor),
                    latest(rates.of(topic, cursor)),
                    holdsBack ? HOLDS_BACK : StatsText.holders(cursor),
                    gauge(cursor.lag(), cells),
                    "",
                    "",
                    Integer.toString(cursor.holders().size()),
                    compact((double) cursor.lag()));
            rows.add(new Row(line, holdsBack ? RED : "", holdsBack));
        }
    }

    /** Leaves out the name and the path with which a problem begins, since the screen has them. */
    private static String brief(Reading reading) {
        return Escapes.text(reading.problem().replaceFirst("^topic '[^']*' (\\(.*\\.topic\\) )?", ""));
    }

    private static String label(Cursor cursor) {
        return "  " + StatsText.word(cursor.kind()) + (cursor.name().isEmpty() ? "" : " " + cursor.name());
    }

    private String row(
            String name, String rate, String history, String ring, String arena, String pub, String sub, String lag) {
        int gaugeWidth = barWidth == 0 ? 5 : barWidth + 6;
        return left(name, nameWidth)
                + right(rate, 8)
                + (historyWidth == 0 ? "" : "  " + left(history, historyWidth))
                + right(ring, gaugeWidth + 1)
                + right(arena, gaugeWidth + 1)
                + right(lag, 7)
                + right(pub, 5)
                + right(sub, 5);
    }

    private String sparkline(List<Double> history) {
        List<Double> shown = history.subList(Math.max(0, history.size() - historyWidth), history.size());
        double highest = shown.isEmpty() ? 0 : Collections.max(shown);
        StringBuilder line = new StringBuilder(" ".repeat(historyWidth - shown.size()));
        for (double rate : shown) {
            // Rounded up, so that only no traffic at all looks like none.
            int level = rate == 0 ? 0 : (int) Math.ceil(rate / highest * (glyphs.levels.length() - 1));
            line.append(glyphs.levels.charAt(level));
        }
        return line.toString();
    }

    private String gauge(long part, long whole) {
        double share = Math.min(1, Math.max(0, (double) part / (double) whole));
        int full = (int) Math.round(share * barWidth);
        return glyphs.full.repeat(full) + glyphs.empty.repeat(barWidth - full) + right((int) (share * 100) + "%", 5);
    }

    private static String latest(List<Double> history) {
        return history.isEmpty() ? "-" : compact(history.get(history.size() - 1));
    }

    /** Returns at most five characters, such as {@code 950}, {@code 12.3k} or {@code 123M}. */
    public static String compact(double number) {
        double scaled = number;
        int power = 0;
        while (scaled >= 999.5) {
            scaled /= 1000;
            power++;
        }
        boolean decimal = power == 0 ? scaled > 0 && scaled < 0.95 : scaled < 99.95;
        String digits = String.format(Locale.ROOT, decimal ? "%.1f" : "%.0f", scaled);
        return power == 0 ? digits : digits + "kMGTPEZYR".charAt(power - 1);
    }

    private static String left(String text, int width) {
        return text.length() > width ? text.substring(0, width - 1) + "~" : text + " ".repeat(width - text.length());
    }

    private static String right(String text, int width) {
        return " ".repeat(Math.max(0, width - text.length())) + text;
    }
}
