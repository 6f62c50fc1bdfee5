package dev.slipring.service.internal.call;

import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.service.internal.shared.CallFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Where a caller's threads wait for replies. One of them, the leader, sleeps on the caller's socket, and unparks those
 * of the others whose replies have come. So a lone thread is woken by the server itself, and any number share one
 * socket. The endpoint must be pinned for a wait.
 */
final class Waiter {
    private static final long SPIN_NANOS = 5_000;

    /** Longer than a sleeping server takes to wake, so that a run of calls leaves both sides awake. */
    private static final long YIELD_NANOS = 100_000;

    private static final int SPINS_PER_CLOCK = 32;
    private static final long POLL_NANOS = 1_000_000;
    private static final long RETRY_NANOS = 1_000_000_000;

    private final CallFile file;
    private final Path socketPath;
    private final Access access;
    private final List<Awaited> followers = new ArrayList<>();
    private final List<Thread> followerThreads = new ArrayList<>();

    private @Nullable Awaited leader;
    private @Nullable WakeSocket socket;
    private long retryAtNanos = System.nanoTime();
    private boolean socketIsLost;
    private boolean warned;
    private long tickets;
    private volatile boolean closed;

    /** Whether the service has been answering too slowly for spinning to pay. A hint, so its races do no harm. */
    private boolean slow;

    Waiter(CallFile file, Path socketPath, Access access) {
        this.file = file;
        this.socketPath = socketPath;
        this.access = access;
    }

    /** Waits without sleeping, for a short while at most. Returns whether the wait is over. */
    boolean spin(Awaited awaited, long startNanos, long limitNanos) {
        long spinNanos = Math.min(limitNanos, slow ? 0 : YIELD_NANOS);
        for (long spentNanos = 0; spentNanos < spinNanos; spentNanos = System.nanoTime() - startNanos) {
            if (spentNanos >= SPIN_NANOS) {
                // The server may be waiting for this very core.
                Thread.yield();
            }
            for (int spin = 0; spin < SPINS_PER_CLOCK; spin++) {
                if (awaited.isReady()) {
                    return true;
                }
                Thread.onSpinWait();
            }
        }
        return false;
    }

    /** Notes how long a wait took that spinning did not end. */
    void noteWait(long nanos) {
        slow = nanos > 4 * YIELD_NANOS;
    }

    /** Sleeps until the wait is over, or for about this long. It may return early. */
    void sleep(Awaited awaited, long nanos) throws InterruptedException {
        Backoff.checkInterrupt();
        try {
            if (enter(awaited)) {
                lead(awaited, nanos);
            } else if (!closed && !awaited.isReady()) {
                LockSupport.parkNanos(this, nanos);
            }
        } finally {
            leave(awaited);
        }
    }

    /** Returns whether this thread is to lead. */
    private synchronized boolean enter(Awaited awaited) {
        if (leader != null || closed) {
            followers.add(awaited);
            followerThreads.add(Thread.currentThread());
            return false;
        }
        leader = awaited;
        if (socketIsLost) {
            socketIsLost = false;
            closeSocket();
        }
        if (socket == null && System.nanoTime() - retryAtNanos >= 0) {
            try {
                socket = new WakeSocket(socketPath, access);
            } catch (IOException e) {
                onSocketFailed(e);
            }
        }
        return true;
    }

    private void lead(Awaited awaited, long nanos) {
        // Only the leader changes it.
        WakeSocket led = socket;
        if (led == null) {
            LockSupport.parkNanos(this, Math.min(nanos, POLL_NANOS));
            unparkReady();
            return;
        }
        long ticket = ++tickets;
        try {
            led.drain();
            file.announceSleep(ticket);
            unparkReady();
            if (!closed && !awaited.isReady()) {
                led.await(nanos);
                unparkReady();
            }
        } catch (IOException e) {
            onSocketFailed(e);
        } finally {
            file.endSleep(ticket);
        }
    }

    /** No call fails for want of a socket. */
    private synchronized void onSocketFailed(IOException e) {
        closeSocket();
        retryAtNanos = System.nanoTime() + RETRY_NANOS;
        if (!warned) {
            warned = true;
            LoggerFactory.getLogger(Waiter.class)
                    .warn(
                            "a caller cannot listen on {}, and polls for replies meanwhile: {}",
                            socketPath,
                            e.toString());
        }
    }

    private synchronized void unparkReady() {
        for (int index = 0; index < followers.size(); index++) {
            if (followers.get(index).isReady()) {
                LockSupport.unpark(followerThreads.get(index));
            }
        }
    }

    private synchronized void leave(Awaited awaited) {
        int index = followers.indexOf(awaited);
        if (index >= 0) {
            followers.remove(index);
            followerThreads.remove(index);
        } else if (leader == awaited) {
            leader = null;
            closeSocketIfDone();
        }
        if (leader == null && !followers.isEmpty()) {
            // It comes back to lead, or leaves and passes this on.
            LockSupport.unpark(followerThreads.get(0));
        }
    }

    /** Looks whether somebody has deleted the socket's file. If so, the next leader makes a new one. */
    synchronized void checkSocket() {
        socketIsLost = socket != null && Files.notExists(socketPath);
    }

    /** Makes the thread that waits for something look at it again. */
    synchronized void rouse(Awaited awaited) {
        int index = followers.indexOf(awaited);
        if (index >= 0) {
            LockSupport.unpark(followerThreads.get(index));
        } else if (leader == awaited && socket != null) {
            socket.rouse();
        }
    }

    /** Ends every sleep, now and from now on. */
    synchronized void close() {
        closed = true;
        followerThreads.forEach(LockSupport::unpark);
        if (leader != null) {
            rouse(leader);
        }
        closeSocketIfDone();
    }

    private void closeSocketIfDone() {
        if (closed && leader == null) {
            closeSocket();
        }
    }

    private void closeSocket() {
        if (socket != null) {
            socket.close();
            socket = null;
        }
    }
}
