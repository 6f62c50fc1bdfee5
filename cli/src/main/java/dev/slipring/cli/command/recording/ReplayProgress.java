package dev.slipring.cli.command.recording;

import dev.slipring.cli.terminal.Console;
import dev.slipring.recording.Recording;
import dev.slipring.recording.Replay;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Shows on a terminal how far a long replay has got. */
final class ReplayProgress {
    private static final long FIRST_NANOS = 500_000_000;
    private static final long EVERY_NANOS = 200_000_000;

    private final Console console;
    private final Recording recording;
    private final Replay replay;
    private final @Nullable Instant untilTime;
    private final long startNanos = System.nanoTime();
    private long dueNanos = FIRST_NANOS;
    private long messages;
    private long firstTime;
    private long time;
    private @Nullable Instant endTime;

    ReplayProgress(Console console, Recording recording, Replay replay, @Nullable Point until) {
        this.console = console;
        this.recording = recording;
        this.replay = replay;
        this.untilTime = until == null ? null : until.time();
    }

    /** For a handler to call. Messages that share a time come in a burst, so one look at the clock serves them all. */
    void count() {
        messages++;
        if (console.errIsTerminal() && replay.timeNanos() != time) {
            time = replay.timeNanos();
            firstTime = firstTime == 0 ? time : firstTime;
            show();
        }
    }

    private void show() {
        long nanos = System.nanoTime() - startNanos;
        if (nanos < dueNanos) {
            return;
        }
        dueNanos = nanos + EVERY_NANOS;
        if (endTime == null) {
            Instant last = recording.info().lastTime().orElse(Instant.EPOCH);
            endTime = untilTime != null && untilTime.isBefore(last) ? untilTime : last;
        }
        long span =
                Duration.between(Instant.EPOCH.plusNanos(firstTime), endTime).toNanos();
        long share = span <= 0 ? 100 : Math.min(100, (long) (100.0 * (time - firstTime) / span));
        console.status(String.format(
                Locale.ROOT,
                "%s, %,d messages, %,.0f/s, at %s",
                replay.isLive() ? "live" : share + "%",
                messages,
                messages * 1e9 / nanos,
                Instant.ofEpochSecond(TimeUnit.NANOSECONDS.toSeconds(time))));
    }
}
