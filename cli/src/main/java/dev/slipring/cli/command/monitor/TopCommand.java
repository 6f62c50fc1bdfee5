package dev.slipring.cli.command.monitor;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.report.Rates;
import dev.slipring.cli.report.Reading;
import dev.slipring.cli.report.TopView;
import dev.slipring.cli.report.TopView.Glyphs;
import dev.slipring.cli.terminal.Screen;
import dev.slipring.client.Slipring;
import dev.slipring.client.internal.support.Names;
import java.io.IOException;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "top",
        description = {
            "Watch topics' rates, fill and lag, with trouble first. Press q to quit.",
            "The arrow keys, PgUp, PgDn, Home and End scroll. RATE counts positions, of which a batch takes one. FILL"
                    + " is the share of the ring or of the arena that a subscription keeps from being reused: near"
                    + " 100%% publishers wait. It needs only permission to read."
        },
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring top",
            "  slipring top ticks orders --interval 250ms",
            "  slipring top --count 60 > top.log"
        })
final class TopCommand implements Callable<Integer> {
    private static final int PLAIN_COLUMNS = 120;
    private static final long MIN_INTERVAL_MILLIS = 50;

    @Parameters(paramLabel = "TOPIC", description = "The topics to show. Default: all of them.")
    List<String> topics = new ArrayList<>();

    @Option(names = "--interval", paramLabel = "DURATION", description = "The time between frames. Default: 1s.")
    Duration interval = Duration.ofSeconds(1);

    @Option(
            names = "--count",
            paramLabel = "N",
            description = "Exit after N intervals. Default: never on a terminal, else 1.")
    @Nullable
    Long count;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() throws IOException {
        if (interval.toMillis() < MIN_INTERVAL_MILLIS) {
            throw common.usageError("--interval must be at least " + MIN_INTERVAL_MILLIS + "ms");
        }
        if (count != null && count < 1) {
            throw common.usageError("--count must be at least 1, not " + count);
        }
        topics.forEach(name -> Names.check("topic", name));
        try (Slipring slipring = Slipring.connect(common.directory())) {
            if (common.console().outIsTerminal() && !"dumb".equals(System.getenv("TERM"))) {
                showLive(slipring, count == null ? Long.MAX_VALUE : count);
            } else {
                printFrames(slipring, count == null ? 1 : count);
            }
        } catch (InterruptedException e) {
            // Ctrl-C is a way to quit.
        }
        return Exit.DONE;
    }

    private void showLive(Slipring slipring, long intervals) throws IOException, InterruptedException {
        boolean unicode = "UTF-8".equalsIgnoreCase(System.getProperty("native.encoding"));
        Glyphs glyphs = unicode ? Glyphs.UNICODE : Glyphs.ASCII;
        boolean styled = System.getenv().getOrDefault("NO_COLOR", "").isEmpty();
        Rates rates = new Rates();
        try (Screen screen = new Screen(common.console())) {
            int scroll = 0;
            for (long done = 0; done <= intervals; done++) {
                List<Reading> readings = read(slipring, rates);
                long deadline = System.nanoTime() + (done < intervals ? interval.toNanos() : 0);
                for (Screen.Key key = Screen.Key.REDRAW; key != null; key = screen.awaitKey(deadline)) {
                    if (key == Screen.Key.QUIT) {
                        return;
                    }
                    TopView view = new TopView(readings, rates, glyphs, styled, screen.columns());
                    scroll = scroll(scroll, key, view, screen.rows());
                    screen.show(view.lines(title(slipring) + "  (q quits)", screen.rows(), scroll));
                }
            }
        }
    }

    private static int scroll(int from, Screen.Key key, TopView view, int height) {
        int to = switch (key) {
            case UP -> from - 1;
            case DOWN -> from + 1;
            case PAGE_UP -> from - view.pageRows(height);
            case PAGE_DOWN -> from + view.pageRows(height);
            case FIRST -> 0;
            case LAST -> Integer.MAX_VALUE;
            default -> from;
        };
        return Math.max(0, Math.min(to, view.maxScroll(height)));
    }

    /** Prints each frame after its interval, so that even a single one has rates. */
    private void printFrames(Slipring slipring, long intervals) throws InterruptedException {
        Rates rates = new Rates();
        read(slipring, rates);
        // A failed write means that the reader of a pipe has seen enough.
        for (long done = 0; done < intervals && !common.console().out().checkError(); done++) {
            TimeUnit.NANOSECONDS.sleep(interval.toNanos());
            TopView view = new TopView(read(slipring, rates), rates, Glyphs.ASCII, false, PLAIN_COLUMNS);
            String frame = String.join("\n", view.lines(title(slipring), Integer.MAX_VALUE, 0));
            common.console().out().println(done == 0 ? frame : "\n" + frame);
        }
    }

    private List<Reading> read(Slipring slipring, Rates rates) {
        List<Reading> readings = Reading.of(slipring, topics);
        // Taken afterwards, since the first reading spends most of its time loading classes before it looks.
        rates.add(Reading.states(readings), System.nanoTime());
        return readings;
    }

    private static String title(Slipring slipring) {
        String time = LocalTime.now(ZoneId.systemDefault()).format(DateTimeFormatter.ofPattern("HH:mm:ss"));
        return time + "  " + slipring.directory();
    }
}
