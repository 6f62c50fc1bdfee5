package dev.slipring.service.internal.serve;

import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.service.RequestHandler;
import dev.slipring.service.Server;
import dev.slipring.service.internal.shared.Party;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A server: one worker of the group that reads the service's topic. */
public final class GroupServer implements Server {
    private static final int BATCH = 64;
    private static final Duration FOR_LONG = Duration.ofHours(1);

    private final ServiceTopic service;
    private final Links links;
    private final Dispatcher dispatcher;
    private final Subscription worker;
    private final Consumer<GroupServer> onClose;
    private volatile @Nullable Thread ownThread;
    private volatile boolean closed;

    public GroupServer(
            ServiceTopic service, RequestHandler handler, boolean idempotent, Consumer<GroupServer> onClose) {
        service.declare(idempotent);
        Party.Identity identity = service.join(Party.SERVER);
        this.service = service;
        this.onClose = onClose;
        this.links = new Links(service, identity);
        try {
            Exchange exchange = new Exchange(service, handler);
            this.dispatcher = new Dispatcher(service, links, exchange, identity, idempotent);
            this.worker = service.topic()
                    .subscribe(SubscriptionOptions.group(ServiceTopic.GROUP).fromEarliest());
        } catch (RuntimeException | Error e) {
            links.close();
            throw e;
        }
    }

    /** Starts the thread that polls this server from now on. */
    public void start() {
        Thread thread = new Thread(this::run, "slipring-server-" + service.name);
        thread.setDaemon(false);
        ownThread = thread;
        thread.start();
    }

    private void run() {
        try {
            while (!closed) {
                try {
                    take(BATCH, FOR_LONG);
                } catch (InterruptedException e) {
                    // Left over by a handler. Only closing ends this thread.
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
        checkPolled();
        try {
            return worker.poll(dispatcher, limit);
        } catch (Dispatcher.Declined e) {
            return 1;
        }
    }

    @Override
    public int poll(int limit, Duration timeout) throws InterruptedException {
        checkPolled();
        return take(limit, timeout);
    }

    private int take(int limit, Duration timeout) throws InterruptedException {
        try {
            return worker.poll(dispatcher, limit, timeout);
        } catch (Dispatcher.Declined e) {
            return 1;
        }
    }

    private void checkPolled() {
        if (closed) {
            throw new IllegalStateException("this server of '" + service.name + "' is closed");
        }
        if (ownThread != null) {
            throw new IllegalStateException("this server of '" + service.name
                    + "' has a thread of its own. Open it with server() in place of serve() to poll it.");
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
            if (thread != null && thread != Thread.currentThread()) {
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
