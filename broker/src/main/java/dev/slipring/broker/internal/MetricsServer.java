package dev.slipring.broker.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import io.prometheus.metrics.exporter.httpserver.HTTPServer;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;

/** Serves {@code /metrics} to Prometheus. Each scrape reads the topics afresh. */
final class MetricsServer implements AutoCloseable {
    private final HTTPServer server;
    private final String host;

    private MetricsServer(HTTPServer server, String host) {
        this.server = server;
        this.host = host;
    }

    static MetricsServer start(InetSocketAddress address, Supervisor supervisor) {
        String name = address.getHostString();
        String host = name.contains(":") ? "[" + name + "]" : name;
        PrometheusRegistry registry = new PrometheusRegistry();
        MultiCollector collector = () -> Metrics.of(supervisor.readAll());
        registry.register(collector);
        try {
            HTTPServer server = HTTPServer.builder()
                    .inetAddress(address.getAddress())
                    .port(address.getPort())
                    .registry(registry)
                    .buildAndStart();
            return new MetricsServer(server, host);
        } catch (IOException e) {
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

    @Override
    public void close() {
        server.close();
    }
}
