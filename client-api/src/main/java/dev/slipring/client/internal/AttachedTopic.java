package dev.slipring.client.internal;

import dev.slipring.client.LastValues;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.inspect.Drain;
import dev.slipring.client.internal.inspect.StatsReader;
import dev.slipring.client.internal.lastvalue.LastValueKeeper;
import dev.slipring.client.internal.lastvalue.LastValueLookup;
import dev.slipring.client.internal.lastvalue.LastValueWriter;
import dev.slipring.client.internal.os.LockFile;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.subscribe.Joiner;
import dev.slipring.client.internal.subscribe.Worker;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Names;
import dev.slipring.client.internal.support.Reports;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A topic as one user of this JVM has it open: the mapping, the lock file, and the clients opened from it. */
public final class AttachedTopic implements Topic {
    private final TopicFile file;
    private final LockFile lock;
    private final SharedTopic shared;
    private final Consumer<Topic> onClose;
    private final List<Client> clients = new CopyOnWriteArrayList<>();

    /** Keeps the lock file open during a call. Nothing that is done for each message takes it. */
    private final ReadWriteLock calls = new ReentrantReadWriteLock();

    private final Object keeperLock = new Object();
    private @Nullable LastValueKeeper keeper;
    private volatile boolean closed;
    private volatile @Nullable String loss;

    private AttachedTopic(TopicFile file, LockFile lock, Consumer<Topic> onClose) {
        this.file = file;
        this.lock = lock;
        this.shared = new SharedTopic(file, lock, new SocketSignals(Housekeeper::hurry));
        this.onClose = onClose;
    }

    public static AttachedTopic attach(TopicDirectory directory, String name, Consumer<Topic> onClose) {
        TopicFile file = TopicFile.open(directory, name, true);
        LockFile lock = file.openLock();
        try {
            AttachedTopic topic = new AttachedTopic(file, lock, onClose);
            // Fails if the cursors are out of order.
            topic.shared.ring.tail();
            Housekeeper.watch(topic);
            return topic;
        } catch (RuntimeException | Error e) {
            lock.release();
            throw e;
        }
    }

    public SharedTopic shared() {
        return shared;
    }

    @Override
    public String name() {
        return shared.name;
    }

    @Override
    public long id() {
        return shared.header.id();
    }

    @Override
    public TopicOptions options() {
        return shared.options;
    }

    @Override
    public void preTouch() {
        // Not as a call, which a close would wait for: the mapping outlasts one.
        checkUsable();
        file.preTouch();
    }

    @Override
    public Publisher publisher() {
        return open(() -> TopicPublisher.open(shared, false), TopicPublisher::client);
    }

    @Override
    public Publisher exclusivePublisher() {
        return open(() -> TopicPublisher.open(shared, true), TopicPublisher::client);
    }

    @Override
    public Subscription subscribe(SubscriptionOptions options) {
        return open(() -> Readers.open(shared, options));
    }

    @Override
    public LastValues lastValues() {
        return call(() -> new LastValueLookup(shared, this::checkUsable));
    }

    /**
     * Writes the topic's last-value table from now until {@link #close()}, or stands by while another broker does. It
     * does nothing if the topic has no table, or if that is under way. So a later call starts again after a failure.
     *
     * @throws dev.slipring.client.SlipringException if the topic has all the subscriptions it can take
     */
    public void keepLastValues() {
        synchronized (keeperLock) {
            if ((keeper == null || keeper.hasEnded()) && shared.options.lastValueKeys() > 0) {
                keeper = LastValueKeeper.start(open(() -> LastValueWriter.open(shared)), keeper);
            }
        }
    }

    private <T extends Client> T open(Supplier<T> opener) {
        return open(opener, client -> client);
    }

    /** Keeps only the client, so that a program can drop what it was given. */
    private <T> T open(Supplier<T> opener, Function<T, Client> clientOf) {
        return call(() -> {
            checkFile();
            checkNotLost();
            T opened = opener.get();
            Client client = clientOf.apply(opened);
            clients.removeIf(Client::isDetached);
            clients.add(client);
            String how = loss;
            if (how != null) {
                client.lose(how);
            }
            Housekeeper.wake();
            return opened;
        });
    }

    @Override
    public long earliestPosition() {
        return call(shared.ring::earliest);
    }

    @Override
    public long endPosition() {
        return call(shared.ring::settleAll);
    }

    @Override
    public int subscriberCount() {
        return call(() -> {
            int count = 0;
            for (int client = shared.layout.firstSubscriber(); client <= shared.layout.clients(); client++) {
                if (shared.clients.kind(client) != null
                        && shared.clients.role(client) != ClientTable.BROKER
                        && !shared.recovery.recover(client)) {
                    count++;
                }
            }
            return count;
        });
    }

    @Override
    public void drain(Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        Backoff backoff = new Backoff();
        backoff.start(timeout);
        while (!call(this::isDrained)) {
            if (!backoff.pause()) {
                throw shared.failure(
                        Reason.TIMED_OUT,
                        "did not drain within " + timeout.toMillis() + " ms. Behind: " + Reports.whoIsBehind(stats())
                                + ".");
            }
        }
    }

    private boolean isDrained() {
        shared.recovery.recoverAll();
        return Drain.isDone(shared);
    }

    @Override
    public void deleteSubscription(String name) {
        Names.check("subscription", name);
        call(() -> {
            new Joiner(shared).delete(name);
            return name;
        });
    }

    @Override
    public TopicStats stats() {
        return call(() -> StatsReader.read(shared));
    }

    /** Runs an action on the open topic. */
    public <T> T call(Supplier<T> action) {
        Lock open = calls.readLock();
        open.lock();
        try {
            checkUsable();
            return action.get();
        } finally {
            open.unlock();
        }
    }

    private void checkUsable() {
        if (closed) {
            throw new IllegalStateException("topic '" + shared.name + "' is closed");
        }
        checkNotLost();
    }

    private void checkNotLost() {
        String how = loss;
        if (how != null) {
            throw Client.gone(shared, how);
        }
    }

    /** Tells the clients if the topic's file has gone. */
    private void checkFile() {
        String how = file.loss(lock);
        if (how != null) {
            loss = how;
            clients.forEach(client -> client.lose(how));
        }
    }

    private boolean hasWorker() {
        for (Client client : clients) {
            if (client instanceof Worker && client.isOpen()) {
                return true;
            }
        }
        return false;
    }

    /**
     * Does the {@link Housekeeper}'s chores, unless the topic is closed or gone. Returns whether a death elsewhere
     * could be keeping one of our clients waiting.
     */
    boolean tend(boolean sweep) {
        Lock open = calls.readLock();
        open.lock();
        try {
            if (!closed && loss == null && sweep) {
                checkFile();
            }
            if (closed || loss != null) {
                return false;
            }
            boolean waiting = shared.wasHeldBackHere() || hasWorker();
            if (sweep) {
                Client.closeAll(clients.stream().filter(Client::isDropped).toList());
                shared.recovery.sweep();
            } else if (waiting) {
                shared.recovery.recoverUrgent();
            }
            return waiting;
        } finally {
            open.unlock();
        }
    }

    @Override
    public void close() {
        calls.writeLock().lock();
        try {
            if (closed) {
                return;
            }
            closed = true;
        } finally {
            calls.writeLock().unlock();
        }
        Housekeeper.forget(this);
        onClose.accept(this);
        try {
            synchronized (keeperLock) {
                if (keeper != null) {
                    keeper.stop();
                }
            }
            Client.closeAll(clients);
        } finally {
            lock.release();
        }
    }
}
