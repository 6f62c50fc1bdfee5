package dev.slipring.cli.command.pipe;

import dev.slipring.cli.format.InputFile;
import dev.slipring.cli.format.MessageReader;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.internal.support.Sizes;
import java.util.Locale;

/** Shows on a terminal how far a long run of {@code publish} has got through its files. */
final class PublishProgress {
    private static final long FIRST_NANOS = 500_000_000;
    private static final long EVERY_NANOS = 200_000_000;

    private final Console console;
    private final long startNanos = System.nanoTime();
    private long dueNanos = FIRST_NANOS;

    PublishProgress(Console console) {
        this.console = console;
    }

    void show(InputFile file, MessageReader reader, long messages) {
        // What feeds a pipe may be writing to the same terminal.
        if (!console.errIsTerminal() || file.isStandardInput()) {
            return;
        }
        long nanos = System.nanoTime() - startNanos;
        if (nanos < dueNanos) {
            return;
        }
        dueNanos = nanos + EVERY_NANOS;
        long bytes = Math.max(0, file.bytesRead() - reader.readAhead());
        String share = file.size == 0
                ? Sizes.format(bytes)
                : Math.min(100, 100 * bytes / file.size) + "% of " + Sizes.format(file.size);
        console.status(String.format(
                Locale.ROOT, "%s, %,d messages, %,.0f/s: %s", share, messages, messages * 1e9 / nanos, file.name));
    }
}
