package dev.slipring.service.internal;

import dev.slipring.service.Caller;
import dev.slipring.service.RequestHandler;
import dev.slipring.service.Server;
import dev.slipring.service.Service;
import dev.slipring.service.ServiceOptions;
import dev.slipring.service.internal.call.OpenCaller;
import dev.slipring.service.internal.serve.GroupServer;
import dev.slipring.service.internal.serve.Sweeper;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A service as one user of this JVM has it open. A daemon thread looks after the files of its callers and, while it has
 * a server, cleans up after all callers that have gone, so that no call pays for that.
 */
public final class OpenService implements Service {
    private static final long SWEEP_NANOS = 500_000_000;

    private final ServiceTopic service;
    private final boolean idempotent;
    private final Sweeper sweeper;
    private final Set<GroupServer> servers = ConcurrentHashMap.newKeySet();
    private final Set<OpenCaller> callers = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;
    private @Nullable Thread cleaner;
    private String lastFailure = "";

    private OpenService(ServiceTopic service, boolean idempotent) {
        this.service = service;
        this.idempotent = idempotent;
        this.sweeper = new Sweeper(service);
    }

    public static Service open(Path directory, String name, ServiceOptions options) {
        ServiceTopic service = ServiceTopic.open(directory, name, options);
        try {
            OpenService opened = new OpenService(service, options.isIdempotent());
            // Callers can come and die with no server running.
            opened.sweeper.sweepListed();
            return opened;
        } catch (RuntimeException | Error e) {
            service.close();
            throw e;
        }
    }

    @Override
    public int maxLength() {
        return service.layout.maxLength;
    }

    @Override
    public synchronized Server serve(RequestHandler handler) {
        GroupServer server = server(handler);
        try {
            server.start();
        } catch (Error e) {
            server.close();
            throw e;
        }
        return server;
    }

    @Override
    public synchronized GroupServer server(RequestHandler handler) {
        prepare();
        GroupServer server = new GroupServer(service, Objects.requireNonNull(handler), idempotent, servers::remove);
        servers.add(server);
        return server;
    }

    @Override
    public synchronized Caller caller() {
        prepare();
        OpenCaller caller = new OpenCaller(service, callers::remove);
        callers.add(caller);
        return caller;
    }

    private void prepare() {
        if (closed) {
            throw new IllegalStateException("service '" + service.name + "' is closed");
        }
        if (cleaner == null) {
            Thread started = new Thread(null, this::clean, "slipring-cleaner-" + service.name, 0, false);
            started.setDaemon(true);
            started.start();
            cleaner = started;
        }
    }

    private void clean() {
        while (!closed) {
            LockSupport.parkNanos(SWEEP_NANOS);
            // An interrupt meant for others must not keep this thread from parking.
            boolean unused = Thread.interrupted();
            try {
                cleanOnce();
            } catch (Error e) {
                // The heap is too full even to say so. The next round does all that this one did not.
            }
        }
    }

    private void cleanOnce() {
        try {
            for (OpenCaller caller : callers) {
                caller.tend();
            }
            if (!closed && !servers.isEmpty()) {
                for (GroupServer server : servers) {
                    server.dropDeadCallers();
                }
                sweeper.sweep();
            }
        } catch (RuntimeException | Error e) {
            if (!closed && !e.toString().equals(lastFailure)) {
                LoggerFactory.getLogger(OpenService.class)
                        .warn("cannot clean up after the callers of '{}': {}", service.name, e.toString());
                lastFailure = e.toString();
            }
        }
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
            LockSupport.unpark(cleaner);
        }
        try {
            // Callers first: a handler that is being waited for may be blocked in one.
            callers.forEach(OpenCaller::close);
            servers.forEach(GroupServer::close);
        } finally {
            service.close();
        }
    }
}
