package dev.slipring.client.internal;

import dev.slipring.client.Subscription;
import dev.slipring.client.WaitSet;
import dev.slipring.client.internal.subscribe.Sleeper;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Waitable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;

/** A {@link WaitSet}: one {@link Sleeper} over several subscriptions. */
public final class SubscriptionSet implements WaitSet {
    private final Sleeper sleeper = new Sleeper();
    private final List<Subscription> ready = new ArrayList<>();
    private final List<Subscription> readyView = Collections.unmodifiableList(ready);

    public SubscriptionSet(Subscription... subscriptions) {
        for (Subscription subscription : subscriptions) {
            add(subscription);
        }
    }

    static Waitable waitable(Subscription subscription) {
        if (Objects.requireNonNull(subscription, "subscription") instanceof Waitable waitable) {
            return waitable;
        }
        throw new IllegalArgumentException(
                "cannot wait for a " + subscription.getClass().getName()
                        + ", which no publisher can wake. Pass the subscription that Slipring returned.");
    }

    @Override
    public boolean add(Subscription subscription) {
        return sleeper.add(waitable(subscription));
    }

    @Override
    public boolean remove(Subscription subscription) {
        return subscription instanceof Waitable waitable && sleeper.remove(waitable);
    }

    @Override
    public boolean await(Duration timeout) throws InterruptedException {
        ready.clear();
        boolean any = sleeper.await(Backoff.toNanos(timeout));
        sleeper.collectReady(Subscription.class, ready);
        return any;
    }

    @Override
    public List<Subscription> ready() {
        return readyView;
    }

    @Override
    public void close() {
        sleeper.close();
    }

    @Override
    public String toString() {
        return "WaitSet[" + sleeper + "]";
    }
}
