package dev.slipring.client.internal.rebuild;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicStats.Role;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.os.Liveness;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;

/**
 * The locks that put a topic at rest: first the one that keeps other rebuilders away, then that of every client. The
 * kernel drops them if the holder dies. The timers decide only when to give up.
 */
final class Lockout implements AutoCloseable {
    /** Enough for a cleaner, a client that is leaving, or somebody who asks who is alive. */
    private static final Duration CLIENT_PATIENCE = Duration.ofSeconds(5);

    private static final long PAUSE_NANOS = 2_000_000;
    private static final int MOST_NAMED = 10;

    private final StoredTopic topic;
    private final Liveness lock;
    private final String action;
    private final Duration patience;
    private final Deque<Liveness.Hold> holds = new ArrayDeque<>();

    /**
     * @param action completes "cannot ..."
     * @param patience the longest wait for any one lock
     */
    Lockout(StoredTopic topic, Liveness lock, String action, Duration patience) {
        this.topic = topic;
        this.lock = lock;
        this.action = action;
        this.patience = patience;
    }

    /** Waits for any other rebuilder, after which the file may no longer be the topic's. */
    void excludeRivals() {
        if (!hold(TopicLock.REPLACER, patience, () -> {})) {
            throw inUse(
                    "another process is upgrading or resizing it. Let that finish, or kill it, which does no harm.");
        }
    }

    void excludeClients() {
        // Before any lock is taken, so that a refusal keeps nobody from opening a client.
        refuseIfUsedFrom(1);
        Duration wait = patience.compareTo(CLIENT_PATIENCE) < 0 ? patience : CLIENT_PATIENCE;
        for (int client = 1; client <= topic.clients(); client++) {
            int number = client;
            if (!hold(client, wait, () -> refuseIfUsedFrom(number))) {
                throw inUse("a process has stopped while opening, closing or cleaning up after client " + client
                        + ". Resume it or end it, and try again.");
            }
        }
    }

    /** A dead client whose lock we hold looks alive, so those below are left out. */
    private void refuseIfUsedFrom(int first) {
        List<StoredClient> live = StoredClient.allOf(topic, lock).stream()
                .filter(client -> client.slot() >= first && client.alive())
                .toList();
        if (live.isEmpty()) {
            return;
        }
        String named = live.stream().limit(MOST_NAMED).map(this::describe).collect(Collectors.joining(", "))
                + (live.size() > MOST_NAMED ? ", and " + (live.size() - MOST_NAMED) + " more" : "");
        String them = live.size() == 1 ? "that" : "those";
        throw inUse(
                topic instanceof FormatOne
                        ? "it is in format 1, and Slipring 0.1.0 is using it: " + named + ".\nStop " + them
                                + " and try again. Afterwards 0.1.0 cannot open the topic, so move all its programs to"
                                + " this release."
                        : "it is in use by " + named + ".\nStop " + them + " and try again.");
    }

    private String describe(StoredClient client) {
        String what = client.role() == Role.SUBSCRIBER ? "a subscriber" : "a publisher";
        for (StoredTopic.Cursor cursor : topic.cursors()) {
            if (cursor.slot() == client.subscription() && cursor.isNamed()) {
                what = cursor.describe();
            }
        }
        return (client.role() == Role.BROKER ? "a broker that keeps its last values" : what) + " in process "
                + client.pid();
    }

    private boolean hold(int client, Duration wait, Runnable whenTaken) {
        long start = System.nanoTime();
        boolean interrupted = false;
        try {
            do {
                Liveness.Hold hold = lock.tryHold(client);
                if (hold != null) {
                    holds.push(hold);
                    return true;
                }
                whenTaken.run();
                LockSupport.parkNanos(PAUSE_NANOS);
                // It is kept for the caller's next wait, and must not turn this one into a spin.
                interrupted |= Thread.interrupted();
            } while (System.nanoTime() - start < wait.toNanos());
            return false;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private SlipringException inUse(String problem) {
        return new SlipringException(Reason.IN_USE, "cannot " + action + ": " + problem);
    }

    /** The rebuilders' lock goes last, so that a rival never takes our hold on a dead client for that client's life. */
    @Override
    public void close() {
        while (!holds.isEmpty()) {
            holds.pop().release();
        }
    }
}
