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

    private final ServiceTopic service;
    private final IntHashSet watched;
    private long counted;

    public Sweeper(ServiceTopic service) {
        this.service = service;
        this.counted = service.callersSoFar();
        this.watched = service.files.list();
        // One that has just drawn its number may not have made its file yet.
        watchFrom(Math.max(0, counted - 1));
    }

    public void sweep() {
        long from = counted;
        counted = service.callersSoFar();
        if (counted - from > MANY || counted < from) {
            watched.addAll(service.files.list());
            from = counted - MANY;
        }
        watchFrom(from);
        watched.removeIfInt(service::removeIfGone);
    }

    private void watchFrom(long from) {
        for (long count = from; count < counted; count++) {
            watched.add(Party.CALLER.number(count));
        }
    }
}
