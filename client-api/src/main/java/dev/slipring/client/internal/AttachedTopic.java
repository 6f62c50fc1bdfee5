package dev.slipring.client.internal;

import dev.slipring.client.LastValues;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.inspect.Drain;
import dev.slipring.client.internal.inspect.StatsReader;
import dev.slipring.client.internal.lastvalue.LastValueKeeper;
import dev.slipring.client.internal.lastvalue.LastValueLookup;
import dev.slipring.client.internal.lastvalue.LastValueWriter;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.rebuild.Formats;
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
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A topic as one user of this JVM has it open: the mapping, the lock file, and the clients opened from it. */
public final class AttachedTopic implements Topic {
    private final TopicFile file;
    private final TopicLock lock;
    private final SharedTopic shared;
    private final Consumer<Topic> onClose;
    private final List<Client> clients = new CopyOnWriteArrayList<>();
    private final DroppedPublishers dropped = new DroppedPublishers(this);

    /** Keeps the mapping and the lock file open during a call. Nothing that is done for each message is one. */
    private final Calls calls = new Calls();

    private final AtomicBoolean closed = new AtomicBoolean();
    private final AtomicBoolean released = new AtomicBoolean();
    private final Object keeperLock = new Object();
    private @Nullable LastValueKeeper keeper;
    private volatile @Nullable String loss;
    private volatile boolean hadWorker;

    private AttachedTopic(TopicFile file, TopicLock lock, Consumer<Topic> onClose) {
        this.file = file;
        this.lock = lock;
        this.shared = new SharedTopic(file, lock, new SocketSignals(Housekeeper::hurry));
        this.onClose = onClose;
    }

    /** Fails with {@code IN_USE}, and does not wait, if the file needs renewing and another process is at it. */
    public static AttachedTopic attach(TopicDirectory directory, String name, Consumer<Topic> onClose) {
        TopicFile file = Formats.openForWriting(directory, name);
        TopicLock lock = null;
        try {
            lock = file.openLock();
            AttachedTopic topic = new AttachedTopic(file, lock, onClose);
            // Fails if the cursors are out of order.
            topic.shared.ring.tail();
            Housekeeper.watch(topic);
            return topic;
        } catch (RuntimeException | Error e) {
            file.close();
            if (lock != null) {
                lock.release();
            }
            throw e;
        }
    }

    /** Returns the shared structures, which may be used inside a {@link #call} or a client. */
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
        checkUsable();
        // Not as a call, which a close would wait for.
        Mapping mapping = file.mapping();
        if (mapping.pin()) {
            try {
                mapping.load();
            } finally {
                mapping.unpin();
            }
        }
    }

    @Override
    public Publisher publisher() {
        return openPublisher(false);
    }

    @Override
    public Publisher exclusivePublisher() {
        return openPublisher(true);
    }

    private Publisher openPublisher(boolean exclusive) {
        while (true) {
            try {
                return open(() -> TopicPublisher.open(shared, exclusive), TopicPublisher::client);
            } catch (SlipringException e) {
                if ((e.reason() != Reason.LIMIT_REACHED && e.reason() != Reason.IN_USE) || !dropped.free()) {
                    throw e;
                }
            }
        }
    }

    boolean hasSameFileAs(AttachedTopic other) {
        return file.identity().equals(other.file.identity());
    }

    List<Client> openPublishers() {
        return clients.stream()
                .filter(client -> client.id < shared.layout.firstSubscriber() && client.isOpen())
                .toList();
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

    /** Opens a client that is closed with this topic, and told if its file goes. */
    public <T extends Client> T open(Supplier<T> opener) {
        return open(opener, client -> client);
    }

    /** Keeps only the client, so that a program can drop what it was given. */
    private <T> T open(Supplier<T> opener, Function<T, Client> clientOf) {
        return call(() -> {
            checkFile();
            T opened = takeSeat(opener);
            Client client = clientOf.apply(opened);
            clients.removeIf(Client::isDetached);
            clients.add(client);
            try {
                // A rebuilder holds every seat until it has replaced the file, so only now is the file sure to stay.
                checkFile();
            } catch (SlipringException e) {
                client.close();
                throw e;
            }
            if (client instanceof Worker) {
                hadWorker = true;
            }
            Housekeeper.hurry();
            return opened;
        });
    }

    /** A rebuilder holds every seat, which must not pass for a full table. */
    private <T> T takeSeat(Supplier<T> opener) {
        try {
            return opener.get();
        } catch (SlipringException e) {
            boolean rebuilding = e.reason() == Reason.LIMIT_REACHED && lock.isAlive(TopicLock.REPLACER);
            checkFile();
            throw rebuilding ? shared.failure(Reason.IN_USE, "is being resized. Attach again when that is done.") : e;
        }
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
            checkFile();
            return name;
        });
    }

    @Override
    public TopicStats stats() {
        return call(() -> StatsReader.read(shared));
    }

    /** Runs an action on the open topic. */
    public <T> T call(Supplier<T> action) {
        if (!calls.enter()) {
            checkUsable();
            throw new AssertionError("calls are shut only once a topic is closed or lost");
        }
        try {
            checkUsable();
            if (shared.isRetired()) {
                checkFile();
            }
            return action.get();
        } finally {
            calls.leave();
        }
    }

    private void checkUsable() {
        if (closed.get()) {
            throw new IllegalStateException("topic '" + shared.name + "' is closed");
        }
        String how = loss;
        if (how != null) {
            throw Client.gone(shared, how);
        }
    }

    private void checkFile() {
        String how = findLoss();
        if (how != null) {
            throw Client.gone(shared, how);
        }
    }

    /** Tells the clients if the topic has gone, and returns how. */
    private @Nullable String findLoss() {
        String how = loss;
        if (how == null) {
            how = file.loss(lock);
        }
        if (how != null) {
            loss = how;
            for (Client client : clients) {
                client.lose(how);
            }
        }
        return how;
    }

    private boolean hasWorker() {
        if (hadWorker) {
            for (Client client : clients) {
                if (client instanceof Worker && client.isOpen()) {
                    return true;
                }
            }
        }
        return false;
    }

    /**
     * Does the {@link Housekeeper}'s chores. Returns whether a death elsewhere could be keeping one of our clients
     * waiting.
     */
    boolean tend(boolean sweep) {
        if (sweep) {
            DroppedPublishers.close(clients);
            clients.removeIf(Client::isDetached);
        }
        if (calls.enter()) {
            try {
                if (sweep ? findLoss() == null : loss == null) {
                    return recover(sweep);
                }
            } finally {
                calls.leave();
            }
        }
        // The memory of a topic that has gone comes back with its last client, even if nobody closes this object.
        if (sweep && !closed.get() && calls.shutIfIdle()) {
            release();
        }
        return false;
    }

    private boolean recover(boolean sweep) {
        boolean waiting = shared.wasHeldBackHere() || hasWorker();
        if (sweep) {
            file.keepFresh();
            shared.recovery.sweep();
        } else if (waiting) {
            shared.recovery.recoverUrgent();
        }
        return waiting;
    }

    @Override
    public void close() {
        closeAll(List.of(this));
    }

    /** Closes topics at the cost of one safepoint, all of them even if one fails. */
    public static void closeAll(List<AttachedTopic> topics) {
        List<AttachedTopic> closing = new ArrayList<>();
        for (AttachedTopic topic : topics) {
            if (topic.closed.compareAndSet(false, true)) {
                closing.add(topic);
            }
        }
        if (closing.isEmpty()) {
            return;
        }
        List<Client> clients = new ArrayList<>();
        for (AttachedTopic topic : closing) {
            topic.calls.shut();
            topic.onClose.accept(topic);
            topic.stopKeeper();
            clients.addAll(topic.clients);
        }
        try {
            Client.closeAll(clients);
        } finally {
            Housekeeper.forget(closing);
            closing.forEach(AttachedTopic::release);
        }
    }

    private void stopKeeper() {
        synchronized (keeperLock) {
            if (keeper != null) {
                keeper.stop();
            }
        }
    }

    private void release() {
        if (released.compareAndSet(false, true)) {
            file.close();
            lock.release();
        }
    }

    @Override
    public String toString() {
        return "Topic[name=" + shared.name + (closed.get() ? ", closed" : loss != null ? ", gone" : "") + "]";
    }
}
