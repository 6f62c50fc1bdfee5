package dev.slipring.service.internal.serve;

import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.Mailbox;
import dev.slipring.service.internal.shared.Take;
import org.jspecify.annotations.Nullable;

/**
 * The {@linkplain Mailbox mailboxes} of a server's latest callers. A call is started from one only if it was seen empty
 * within the last millisecond; any other is left to its envelope, which gets the checks for a caller that has timed out
 * or died. For the polling thread.
 */
final class Watch {
    private static final int CALLERS = 4;
    private static final long FRESH_NANOS = 1_000_000;
    private static final int LOOKS_PER_CLOCK = 32;

    private final Exchange exchange;
    private final @Nullable Link[] links = new Link[CALLERS];

    /** For each, a time before the last look that found it empty. */
    private final long[] emptyAtNanos = new long[CALLERS];

    private long recentNanos = System.nanoTime();
    private int looks;
    private int added;

    Watch(Exchange exchange) {
        this.exchange = exchange;
    }

    /** Watches a caller that has a call in flight at this time, and so has yet to post its next. */
    void add(Link link, long nowNanos) {
        recentNanos = nowNanos;
        int index = 0;
        while (index < CALLERS && links[index] != link) {
            index++;
        }
        if (index == CALLERS) {
            index = added++ & (CALLERS - 1);
            links[index] = link;
        }
        emptyAtNanos[index] = nowNanos;
    }

    /** Runs one call, if a mailbox has one. */
    boolean runOne() {
        if (++looks % LOOKS_PER_CLOCK == 0) {
            recentNanos = System.nanoTime();
        }
        for (int index = 0; index < CALLERS; index++) {
            Link link = links[index];
            if (link != null && look(index, link)) {
                return true;
            }
        }
        return false;
    }

    private boolean look(int index, Link link) {
        if (!link.pins.tryPin()) {
            links[index] = null;
            return false;
        }
        try {
            CallFile file = link.file;
            long seen = file.take(Mailbox.SLOT);
            long sequence = Mailbox.sequence(file.buffer);
            if (!Take.isOpenTo(seen, sequence)) {
                emptyAtNanos[index] = recentNanos;
                return false;
            }
            int length = Mailbox.length(file.buffer);
            recentNanos = System.nanoTime();
            if (recentNanos - emptyAtNanos[index] >= FRESH_NANOS
                    || length < 0
                    || length > file.layout.maxLength
                    || !exchange.tryTake(link, Mailbox.SLOT, seen, sequence)) {
                return false;
            }
            emptyAtNanos[index] = recentNanos;
            exchange.run(Mailbox.tag(file.buffer), file.buffer, Mailbox.BODY, length);
            return true;
        } finally {
            link.pins.unpin();
        }
    }
}
