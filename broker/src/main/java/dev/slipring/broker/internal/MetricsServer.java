package dev.slipring.broker.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import io.prometheus.metrics.exporter.httpserver.HTTPServer;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Serves {@code /metrics} to Prometheus. Each scrape reads the topics afresh. */
final class MetricsServer implements AutoCloseable {
    private static final int WORKERS = 10;
    private static final String WORKER_NAME = "slipring-metrics";

    /**
     * The JDK's server starts its own threads in the group of a worker. The pool replaces a worker that ends, but
     * nothing replaces the thread that accepts connections, and the port would stay open with nobody answering.
     */
    private static final class Threads extends ThreadGroup {
        private volatile @Nullable Throwable fatal;

        Threads() {
            super(WORKER_NAME);
        }

        Thread newWorker(Runnable task) {
            Thread worker = new Thread(this, task, WORKER_NAME);
            worker.setDaemon(true);
            return worker;
        }

        @Override
        public void uncaughtException(Thread thread, Throwable failure) {
            if (thread.getName().equals(WORKER_NAME)) {
                LoggerFactory.getLogger(MetricsServer.class).error("a scrape failed: {}", failure.toString());
            } else {
                fatal = failure;
            }
        }
    }

    private final HTTPServer server;
    private final String host;
    private final Threads threads;

    private MetricsServer(HTTPServer server, String host, Threads threads) {
        this.server = server;
        this.host = host;
        this.threads = threads;
    }

    static MetricsServer start(InetSocketAddress address, Supervisor supervisor, List<BrokerExtension> extensions) {
        String name = address.getHostString();
        String host = name.contains(":") ? "[" + name + "]" : name;
        PrometheusRegistry registry = new PrometheusRegistry();
        MultiCollector collector = () -> Metrics.of(supervisor, extensions);
        registry.register(collector);
        Threads threads = new Threads();
        ThreadPoolExecutor workers = new ThreadPoolExecutor(
                WORKERS, WORKERS, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(100), threads::newWorker);
        workers.allowCoreThreadTimeOut(true);
        try {
            HTTPServer server = HTTPServer.builder()
                    .inetAddress(address.getAddress())
                    .port(address.getPort())
                    .registry(registry)
                    .executorService(workers)
                    .buildAndStart();
            return new MetricsServer(server, host, threads);
        } catch (IOException e) {
            workers.shutdown();
            throw new SlipringException(
                    Reason.IO,
                    "cannot serve metrics on " + host + ":" + address.getPort() + ": " + e.getMessage()
                            + ". Give --metrics a free port and an address of this host.",
                    e);
        }
    }

    String url() {
        return "http://" + host + ":" + server.getPort() + "/metrics";
    }

    /** Fails if the server can no longer answer. */
    void checkRunning() {
        Throwable fatal = threads.fatal;
        if (fatal != null) {
            throw new SlipringException(
                    Reason.IO,
                    "the server of the metrics failed with " + fatal + ", so this broker stops. Start it again.",
                    fatal);
        }
    }

    @Override
    public void close() {
        server.close();
    }
}
