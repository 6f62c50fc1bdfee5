package dev.slipring.client.internal.steps;

import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.Readers;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.SharedTopic;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** A simulated process: the real code over its own view of the topic, with its own locks. */
public final class StepProcess implements Liveness {
    /** Unwinds a process that was killed. Each step that it tries on the way out throws this again. */
    public static final class Death extends Error {
        private static final long serialVersionUID = 1;

        Death() {
            super("killed", null, false, false);
        }
    }

    /** Runs before a step. */
    public interface Hook {
        void beforeStep(boolean afterStore);
    }

    public final SharedTopic topic;

    private final StepLocks locks;
    private final List<Client> clients = new ArrayList<>();
    private Hook hook;
    private Runnable beforeNextStep;
    private boolean stored;
    private boolean dead;

    public StepProcess(StepLocks locks, Function<StepProcess, SharedTopic> attach) {
        this.locks = locks;
        this.topic = attach.apply(this);
    }

    public TopicPublisher publisher(boolean exclusive) {
        TopicPublisher publisher = TopicPublisher.open(topic, exclusive);
        opened(publisher.client());
        return publisher;
    }

    public Reader subscribe(SubscriptionOptions options) {
        return opened(Readers.open(topic, options));
    }

    private <T extends Client> T opened(T client) {
        clients.add(client);
        return client;
    }

    /** Comes before each access to shared memory and each call on the lock file. */
    public void step(boolean store) {
        StepThread.beforeStep();
        if (beforeNextStep != null) {
            beforeNextStep.run();
            beforeNextStep = null;
        }
        if (hook != null && !dead) {
            hook.beforeStep(stored);
        }
        if (dead) {
            throw new Death();
        }
        stored = store;
    }

    public void setHook(Hook hook) {
        this.hook = hook;
    }

    public void beforeNextStep(Runnable action) {
        beforeNextStep = action;
    }

    public boolean isDead() {
        return dead;
    }

    public void kill() {
        dead = true;
        locks.dropAllOf(this);
    }

    /** Closes every client. Those of a dead process get no further than closing their sockets. */
    public void closeAll() {
        for (Client client : clients) {
            try {
                client.close();
            } catch (Death expected) {
                // What it holds in the topic is for the cleaners.
            }
        }
        clients.clear();
    }

    @Override
    public Hold tryHold(int client) {
        StepLocks.Lock lock = tryLock(client, false);
        return lock == null ? null : () -> unlock(lock);
    }

    @Override
    public boolean ifDead(int client, Runnable action) {
        StepLocks.Lock lock = tryLock(client, true);
        if (lock == null) {
            return false;
        }
        try {
            action.run();
        } finally {
            unlock(lock);
        }
        return true;
    }

    private StepLocks.Lock tryLock(int client, boolean shared) {
        step(false);
        return locks.tryLock(this, client, shared);
    }

    private void unlock(StepLocks.Lock lock) {
        step(false);
        locks.unlock(lock);
    }
}
