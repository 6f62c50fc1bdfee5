package dev.slipring.bridge.internal;

import dev.slipring.client.GapHandler;
import java.util.function.Consumer;

/** Reports every missed position, in at most one line a second. */
final class GapLog implements GapHandler {
    private static final long EVERY_NANOS = 1_000_000_000;

    private final Consumer<String> notices;
    private long dueNanos = System.nanoTime();
    private long first;
    private long end;
    private long missed;

    GapLog(Consumer<String> notices) {
        this.notices = notices;
    }

    @Override
    public void onGap(long from, long to) {
        if (from < to) {
            if (from < end) {
                flush();
            }
            first = missed == 0 ? from : first;
            end = to;
            missed += to - from;
        }
    }

    void flushIfDue(long nowNanos) {
        if (missed > 0 && nowNanos - dueNanos >= 0) {
            dueNanos = nowNanos + EVERY_NANOS;
            flush();
        }
    }

    void flush() {
        if (missed > 0) {
            String some = missed == end - first ? "" : missed + " of the ";
            notices.accept("missed " + some + "positions " + first + " to " + (end - 1));
            missed = 0;
        }
    }
}
