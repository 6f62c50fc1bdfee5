package dev.slipring.service.internal.serve;

import dev.slipring.service.internal.shared.Party;
import dev.slipring.service.internal.shared.ServiceTopic;
import org.agrona.collections.IntHashSet;

/**
 * Deletes the files of a service's dead callers. It lists the directory once, and from then on learns of new callers
 * from the service's count of them. Any number of processes may sweep at once. For one thread at a time.
 */
public final class Sweeper {
    /** Beyond this many new callers, listing the directory is the cheaper way to find those that left files. */
    private static final long MANY = 4096;

    /** How many callers may have drawn their numbers before the listing, and made their files after it. */
    private static final long STARTING = 1024;

    private final ServiceTopic service;
    private final IntHashSet watched;
    private long counted;
    private boolean lookedBack;

    public Sweeper(ServiceTopic service) {
        this.service = service;
        this.counted = service.callersSoFar();
        this.watched = service.files.list();
    }

    /** Sweeps the files that were listed. */
    public void sweepListed() {
        watched.removeIfInt(service::removeIfGone);
    }

    public void sweep() {
        long to = service.callersSoFar();
        long from = lookedBack ? counted : Math.max(0, counted - STARTING);
        if (to - from > MANY || to < from) {
            watched.addAll(service.files.list());
            from = to - MANY;
        }
        watch(from, to);
        counted = to;
        lookedBack = true;
        sweepListed();
    }

    private void watch(long from, long to) {
        for (long count = Math.max(0, from); count < to; count++) {
            watched.add(Party.CALLER.number(count));
        }
    }
}
