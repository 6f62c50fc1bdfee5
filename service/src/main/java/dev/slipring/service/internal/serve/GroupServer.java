package dev.slipring.service.internal.serve;

import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.service.RequestHandler;
import dev.slipring.service.Server;
import dev.slipring.service.internal.shared.Party;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A server: one worker of the group that reads the service's topic. */
public final class GroupServer implements Server {
    private static final int BATCH = 64;

    /** Bounds a poll's time, however many envelopes come that nobody waits for. */
    private static final int MAX_ROUNDS = 1 << 16;

    private static final long HEAP_RETRY_NANOS = 100_000_000;
    private static final Duration FOR_LONG = Duration.ofHours(1);

    private final ServiceTopic service;
    private final Links links;
    private final Dispatcher dispatcher;
    private final Watch watch;
    private final Subscription worker;
    private final AtomicBoolean polling = new AtomicBoolean();
    private final Consumer<GroupServer> onClose;
    private volatile @Nullable Thread ownThread;
    private volatile boolean closed;

    /** Whether the last poll left the topic empty. Mailboxes wait until then, so no caller can jump the queue. */
    private boolean caughtUp;

    public GroupServer(
            ServiceTopic service, RequestHandler handler, boolean idempotent, Consumer<GroupServer> onClose) {
        service.declare(idempotent);
        Party.Identity identity = service.join(Party.SERVER);
        this.service = service;
        this.onClose = onClose;
        this.links = new Links(service, identity);
        try {
            Exchange exchange = new Exchange(service, handler, identity, idempotent);
            this.watch = new Watch(exchange);
            this.dispatcher = new Dispatcher(service, links, exchange, watch);
            this.worker = service.topic()
                    .subscribe(SubscriptionOptions.group(ServiceTopic.GROUP).fromEarliest());
        } catch (RuntimeException | Error e) {
            links.close();
            throw e;
        }
    }

    /** Starts the thread that polls this server from now on. */
    public void start() {
        Thread thread = new OwnThread();
        thread.setDaemon(false);
        ownThread = thread;
        thread.start();
    }

    private final class OwnThread extends Thread {
        OwnThread() {
            super("slipring-server-" + service.name);
        }

        @Override
        public void run() {
            serve();
        }

        boolean isStopping() {
            return closed;
        }
    }

    private void serve() {
        try {
            while (!closed) {
                try {
                    await(BATCH, FOR_LONG);
                } catch (InterruptedException e) {
                    // Left over by a handler. Only closing ends this thread.
                } catch (OutOfMemoryError e) {
                    // A call that was taken has been answered, and the group has any other envelope back.
                    LockSupport.parkNanos(HEAP_RETRY_NANOS);
                } catch (InternalError e) {
                    // The JDK wraps a lack of heap in this while it links code. No helper could be loaded now.
                    if (!(e.getCause() instanceof OutOfMemoryError)) {
                        throw e;
                    }
                    LockSupport.parkNanos(HEAP_RETRY_NANOS);
                }
            }
        } catch (RuntimeException e) {
            if (!closed) {
                LoggerFactory.getLogger(GroupServer.class).error("a server of '{}' has stopped", service.name, e);
            }
        } finally {
            close();
        }
    }

    @Override
    public int poll(int limit) {
        enter(limit);
        try {
            if (runFromMailbox()) {
                return limit == 1 ? 1 : 1 + take(limit - 1);
            }
            int count = take(limit);
            // A second look, since the topic takes several times as long to poll.
            return count == 0 && runFromMailbox() ? 1 : count;
        } finally {
            polling.setRelease(false);
        }
    }

    @Override
    public int poll(int limit, Duration timeout) throws InterruptedException {
        enter(limit);
        try {
            return await(limit, timeout);
        } finally {
            polling.setRelease(false);
        }
    }

    private boolean runFromMailbox() {
        boolean ran = caughtUp && watch.runOne();
        caughtUp &= !ran;
        return ran;
    }

    /** Reads envelopes until so many calls have run, or there are no more. */
    private int take(int limit) {
        long before = dispatcher.started();
        int left = limit;
        caughtUp = false;
        for (int round = 0; left > 0 && !caughtUp && !closed && round < MAX_ROUNDS; round++) {
            try {
                caughtUp = worker.poll(dispatcher, left) < left;
            } catch (Dispatcher.Declined e) {
                // The group has the envelope back.
            }
            left = limit - (int) (dispatcher.started() - before);
        }
        return limit - left;
    }

    private int await(int limit, Duration timeout) throws InterruptedException {
        long before = dispatcher.started();
        long startNanos = System.nanoTime();
        caughtUp = false;
        for (Duration left = timeout; ; left = timeout.minusNanos(System.nanoTime() - startNanos)) {
            try {
                worker.poll(dispatcher, limit, left);
            } catch (Dispatcher.Declined e) {
                // The group has the envelope back.
            }
            int count = (int) (dispatcher.started() - before);
            if (count > 0) {
                return count;
            }
            if (System.nanoTime() - startNanos >= Backoff.toNanos(timeout)) {
                return take(limit);
            }
        }
    }

    private void enter(int limit) {
        if (limit < 1) {
            throw new IllegalArgumentException("a poll's limit must be at least 1, not " + limit);
        }
        if (closed) {
            throw new IllegalStateException("this server of '" + service.name + "' is closed");
        }
        if (ownThread != null) {
            throw new IllegalStateException("this server of '" + service.name
                    + "' has a thread of its own. Open it with server() in place of serve() to poll it.");
        }
        if (!polling.compareAndSet(false, true)) {
            throw new IllegalStateException("this server of '" + service.name
                    + "' is being polled: by the poll that called this handler, or by another thread");
        }
    }

    /** Lets go of the files of callers that have closed or died. Any thread may call this. */
    public void dropDeadCallers() {
        links.dropDead();
    }

    @Override
    public void close() {
        closed = true;
        try {
            worker.close();
            Thread thread = ownThread;
            // A thread whose own server is closed may be waited for itself, so it waits for nobody.
            if (thread != null && !(Thread.currentThread() instanceof OwnThread self && self.isStopping())) {
                thread.join();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            links.close();
            onClose.accept(this);
        }
    }
}
