package dev.slipring.cli.report;

import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Cursor;
import dev.slipring.client.internal.support.Trouble;
import dev.slipring.service.ServiceStats;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/**
 * Lays out one frame of {@code top}: a row for each topic, and under it one for each subscription, with the worst
 * trouble first in both. As the screen narrows the bars go first and then the history. A short one scrolls.
 */
public final class TopView {
    private static final String BOLD = "\033[1m";
    private static final String REVERSE = "\033[7m";
    private static final String RED = "\033[31m";
    private static final String YELLOW = "\033[33m";
    private static final String PLAIN = "\033[m";

    private static final String HOLDS_BACK = "holds publishers back";

    /** What all columns but the name, the history and the bars take, with the gaps. */
    private static final int FIXED_COLUMNS = 43;

    /** The title and the headings, which do not scroll. */
    private static final int HEAD_LINES = 2;

    private static final int NO_TROUBLE = Trouble.Kind.values().length;

    private static final int MIN_NAME = 10;
    private static final int MIN_HISTORY = 8;
    private static final int MAX_BAR = 10;

    /** The characters of sparklines, from nothing to the highest, and of bars. */
    public record Glyphs(String levels, String full, String empty) {
        public static final Glyphs UNICODE = new Glyphs("▁▂▃▄▅▆▇█", "█", "░");
        public static final Glyphs ASCII = new Glyphs("_.:-=+*#", "#", ".");
    }

    private record Row(String text, String style) {}

    private final Rates rates;
    private final Glyphs glyphs;
    private final boolean styled;
    private final int columns;
    private final List<Row> body = new ArrayList<>();
    private final int nameWidth;
    private final int barWidth;
    private final int historyWidth;

    public TopView(List<Reading> readings, Rates rates, Glyphs glyphs, boolean styled, int columns) {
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
        readings.stream().sorted(Comparator.comparingInt(TopView::rank)).forEach(this::addTopic);
        if (readings.isEmpty()) {
            body.add(new Row("no topics", ""));
        }
    }

    /** Returns how many rows a screen of this height shows at once. */
    public int pageRows(int height) {
        int room = height - HEAD_LINES;
        return body.size() <= room ? body.size() : Math.max(1, room - 1);
    }

    /** Returns how many rows can be scrolled out of the top of a screen. */
    public int maxScroll(int height) {
        return body.size() - pageRows(height);
    }

    /** Returns at most {@code height} lines, none wider than the screen. {@code scroll} is up to {@link #maxScroll}. */
    public List<String> lines(String title, int height, int scroll) {
        List<Row> rows = new ArrayList<>();
        rows.add(new Row(Escapes.text(title), ""));
        String headings = row("TOPIC", "RATE/s", "HISTORY", "FILL", "RING", "ARENA", "LAG", "PUB", "SUB");
        rows.add(new Row(styled ? left(headings, columns) : headings, REVERSE));
        int end = scroll + pageRows(height);
        rows.addAll(body.subList(scroll, end));
        if (maxScroll(height) > 0) {
            String place = "rows " + (scroll + 1) + " to " + end + " of " + body.size();
            rows.add(new Row(place + "  (arrows, PgUp, PgDn, Home and End scroll)", REVERSE));
        }
        List<String> lines = new ArrayList<>();
        for (Row row : rows.subList(0, Math.min(height, rows.size()))) {
            String text = row.text.substring(0, Math.min(columns, row.text.length()));
            lines.add(styled && !row.style.isEmpty() ? row.style + text + PLAIN : text.stripTrailing());
        }
        return lines;
    }

    private static int rank(Reading reading) {
        TopicStats topic = reading.stats();
        return topic == null || isUnserved(reading) ? -1 : rank(Trouble.in(topic));
    }

    private static boolean isUnserved(Reading reading) {
        ServiceStats service = reading.service();
        return service != null && service.servers() == 0 && service.callers() > 0;
    }

    @SuppressWarnings("EnumOrdinal") // The kinds are declared worst first.
    private static int rank(List<Trouble> troubles) {
        return troubles.isEmpty() ? NO_TROUBLE : troubles.get(0).kind().ordinal();
    }

    private void addTopic(Reading reading) {
        TopicStats topic = reading.stats();
        if (topic == null) {
            body.add(new Row(left(reading.name(), nameWidth) + "  " + brief(reading), RED));
            return;
        }
        long unread = StatsText.unread(topic);
        String text = row(
                topic.name(),
                latest(rates.of(topic)),
                sparkline(rates.of(topic)),
                gauge(StatsText.fill(topic)),
                percent((double) unread / topic.options().cells()),
                gauge((double) topic.arenaUsedBytes() / (double) topic.options().arenaBytes()),
                compact((double) unread),
                Long.toString(StatsText.publishers(topic)),
                Long.toString(StatsText.subscribers(topic)));
        body.add(new Row(text, BOLD));
        if (reading.service() != null) {
            body.add(new Row("  service: " + StatsText.load(reading.service()), isUnserved(reading) ? RED : ""));
        }
        if (topic.staleLastValues() > 0) {
            body.add(new Row("  " + StatsText.count(topic.staleLastValues(), "stale last value"), YELLOW));
        }
        topic.subscriptions().stream()
                .filter(cursor ->
                        reading.service() == null || !Trouble.of(topic, cursor).isEmpty())
                .sorted(Comparator.comparingInt(cursor -> rank(Trouble.of(topic, cursor))))
                .forEach(cursor -> addSubscription(topic, cursor));
    }

    private void addSubscription(TopicStats topic, Cursor cursor) {
        String state = StatsText.holders(cursor);
        String style = "";
        if (cursor.holdsPublishersBack()) {
            state = HOLDS_BACK;
            style = RED;
        } else if (cursor.fillRatio() >= Trouble.NEARLY_FULL) {
            state = "nearly full; " + state;
            style = YELLOW;
        }
        String line = row(
                label(cursor),
                latest(rates.of(topic, cursor)),
                state,
                gauge(cursor.fillRatio()),
                percent((double) cursor.lag() / topic.options().cells()),
                "",
                compact((double) cursor.lag()),
                "",
                Integer.toString(cursor.holders().size()));
        body.add(new Row(line, style));
        if (StatsText.hasHadFailures(cursor)) {
            body.add(new Row("    " + StatsText.jobs(cursor), cursor.failingJobs() > 0 ? YELLOW : ""));
        }
    }

    /** Leaves out the name and the path with which a problem begins, since the screen has them. */
    private static String brief(Reading reading) {
        return Escapes.text(reading.problem().replaceFirst("^topic '[^']*' (\\(.*\\.topic\\) )?", ""));
    }

    private static String label(Cursor cursor) {
        return "  " + StatsText.word(cursor.kind()) + (cursor.name().isEmpty() ? "" : " " + cursor.name());
    }

    /** Takes the cells in the order of the headings. */
    private String row(String name, String rate, String history, String... figures) {
        int gaugeWidth = barWidth == 0 ? 6 : barWidth + 7;
        int[] widths = {gaugeWidth, 6, gaugeWidth, 7, 5, 5};
        StringBuilder row = new StringBuilder(left(name, nameWidth) + right(rate, 8));
        row.append(historyWidth == 0 ? "" : "  " + left(history, historyWidth));
        for (int column = 0; column < widths.length; column++) {
            row.append(right(figures[column], widths[column]));
        }
        return row.toString();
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

    private String gauge(double share) {
        int full = (int) Math.round(Math.min(1, Math.max(0, share)) * barWidth);
        return glyphs.full.repeat(full) + glyphs.empty.repeat(barWidth - full) + right(percent(share), 5);
    }

    private static String percent(double share) {
        return Trouble.percent(Math.min(1, Math.max(0, share)));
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
