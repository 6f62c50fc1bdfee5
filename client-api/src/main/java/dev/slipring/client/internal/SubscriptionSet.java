package dev.slipring.client.internal;

import dev.slipring.client.Subscription;
import dev.slipring.client.WaitSet;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.client.internal.subscribe.Sleeper;
import dev.slipring.client.internal.support.Backoff;
import java.time.Duration;
import java.util.Arrays;

/** A {@link WaitSet}: one {@link Sleeper} over several subscriptions. */
public final class SubscriptionSet implements WaitSet {
    private final Sleeper sleeper;

    public SubscriptionSet(Subscription... subscriptions) {
        Reader[] readers =
                Arrays.stream(subscriptions).distinct().map(Reader.class::cast).toArray(Reader[]::new);
        if (readers.length == 0) {
            throw new IllegalArgumentException("a wait set needs at least one subscription");
        }
        this.sleeper = new Sleeper(readers);
    }

    @Override
    public boolean await(Duration timeout) throws InterruptedException {
        return sleeper.await(Backoff.toNanos(timeout));
    }

    @Override
    public void close() {
        sleeper.close();
    }
}
