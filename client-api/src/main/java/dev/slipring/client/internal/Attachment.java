package dev.slipring.client.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.Replacers;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.subscribe.Worker;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The life of one attachment to a topic: its share of the mapping and the lock file, the clients opened from it, and
 * whether it has been closed or its file has gone. Thread-safe.
 */
final class Attachment {
    private static final int MAX_OPENINGS = 20;

    final SharedTopic shared;

    private final TopicFile file;
    private final TopicLock lock;
    private final List<Client> clients = new CopyOnWriteArrayList<>();

    /** Keeps the mapping and the lock file open during a call. Nothing that is done for each message is one. */
    private final Calls calls = new Calls();

    private final AtomicBoolean closed = new AtomicBoolean();
    private final AtomicBoolean released = new AtomicBoolean();
    private volatile @Nullable String loss;
    private volatile boolean hadWorker;

    private Attachment(TopicFile file, TopicLock lock) {
        this.file = file;
        this.lock = lock;
        this.shared = new SharedTopic(file, lock, new SocketSignals(Housekeeper::hurry));
    }

    /** Opens a topic's file, and does so again if a rebuild replaces it before its lock file has been reached. */
    static Attachment of(Supplier<TopicFile> opener) {
        for (int attempt = 1; ; attempt++) {
            TopicFile file = opener.get();
            try {
                return of(file);
            } catch (SlipringException e) {
                if (e.reason() != Reason.NOT_FOUND || attempt == MAX_OPENINGS) {
                    throw e;
                }
            }
        }
    }

    /** Takes over an open file, and closes it if that fails. */
    private static Attachment of(TopicFile file) {
        TopicLock lock = null;
        try {
            lock = file.openLock();
            Attachment attachment = new Attachment(file, lock);
            // Fails if the cursors are out of order.
            attachment.shared.ring.tail();
            Housekeeper.watch(attachment);
            return attachment;
        } catch (RuntimeException | Error e) {
            file.close();
            if (lock != null) {
                lock.release();
            }
            throw e;
        }
    }

    boolean hasSameFileAs(Attachment other) {
        return file.identity().equals(other.file.identity());
    }

    List<Client> openPublishers() {
        return clients.stream()
                .filter(client -> client.id < shared.layout.firstSubscriber() && client.isOpen())
                .toList();
    }

    void preTouch() {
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

    /** Keeps only the client, so that a program can drop what it was given. */
    <T> T open(Supplier<T> opener, Function<T, Client> clientOf) {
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
        for (boolean again = false; ; again = true) {
            try {
                return opener.get();
            } catch (SlipringException e) {
                boolean full = e.reason() == Reason.LIMIT_REACHED;
                boolean rebuilding = full && lock.isAlive(TopicLock.REPLACER);
                checkFile();
                if (rebuilding) {
                    throw shared.failure(Reason.IN_USE, "is being resized. Attach again when that is done.");
                }
                // The first time, a rebuilder may have given up or died just now.
                if (!full || again) {
                    throw e;
                }
            }
        }
    }

    /** Runs an action on the topic's present file, while no process can be rebuilding it. */
    void callWithoutReplacer(Runnable action) {
        Runnable checked = () -> {
            checkFile();
            action.run();
        };
        Replacers.outwait(() -> call(() -> {
            if (!lock.ifDead(TopicLock.REPLACER, checked)) {
                throw Replacers.busy(shared.name);
            }
            return action;
        }));
    }

    /** Runs an action on the open topic. */
    <T> T call(Supplier<T> action) {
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

    void checkUsable() {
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

    /** Begins to close, and returns once no call is under way. Returns false if another thread has begun. */
    boolean shut() {
        if (!closed.compareAndSet(false, true)) {
            return false;
        }
        // Clients must not clean up in a file that has been truncated since the last sweep.
        if (!clients.isEmpty() && calls.enter()) {
            try {
                findLoss();
            } catch (SlipringException | VirtualMachineError e) {
                // Closing goes on, and meets the same failure if it lasts.
            } finally {
                calls.leave();
            }
        }
        calls.shut();
        return true;
    }

    /** Closes attachments that have been {@link #shut()}. */
    static void closeAll(List<Attachment> attachments) {
        try {
            List<Client> clients = new ArrayList<>();
            attachments.forEach(attachment -> clients.addAll(attachment.clients));
            Client.closeAll(clients);
        } finally {
            Housekeeper.forget(attachments);
            attachments.forEach(Attachment::release);
        }
    }

    private void release() {
        if (released.compareAndSet(false, true)) {
            file.close();
            lock.release();
        }
    }

    String describeState() {
        return closed.get() ? ", closed" : loss != null ? ", gone" : "";
    }
}
