package dev.slipring.broker.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.slipring.client.Publisher;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class MetricsTest extends Fixture {
    private StandaloneBroker start(int port) {
        InetSocketAddress address = new InetSocketAddress("127.0.0.1", port);
        return StandaloneBroker.start(
                new BrokerSettings(directory, Sharing.PRIVATE, List.of(), address, false, null, List.of()));
    }

    /** Returns the metrics of a damaged topic, and of a full one with every kind of subscription. */
    private String scrape() throws Exception {
        return scrape("text/plain");
    }

    private String scrape(String accept) throws Exception {
        Files.writeString(directory.resolve("bad.topic"), "not a topic");
        create("t");
        try (StandaloneBroker broker = start(0)) {
            Topic topic = slipring.attach("t");
            topic.subscribe(SubscriptionOptions.durable("audit")).close();
            topic.subscribe(SubscriptionOptions.group("workers"));
            topic.subscribe(SubscriptionOptions.lossy());
            Publisher publisher = topic.publisher();
            for (int i = 0; i < 8; i++) {
                if (i == 3 || i == 5) {
                    topic.subscribe();
                }
                publisher.publish(0, new byte[1], Await.PATIENCE);
            }
            URLConnection connection = url().toURL().openConnection(Proxy.NO_PROXY);
            connection.setRequestProperty("Accept", accept);
            try (InputStream in = connection.getInputStream()) {
                assertThat(connection.getContentType()).startsWith(accept.substring(0, accept.indexOf('/') + 4));
                return new String(in.readAllBytes(), ISO_8859_1);
            }
        }
    }

    @Test
    void scraperThatPrefersProtobufGetsSamples() throws Exception {
        String accept = "application/vnd.google.protobuf;proto=io.prometheus.client.MetricFamily;encoding=delimited,"
                + "application/openmetrics-text;version=1.0.0;q=0.8,text/plain;version=0.0.4;q=0.5";
        assertThat(scrape(accept)).contains("slipring_subscription_fill_ratio", "audit");
    }

    @Test
    void fillRatioCountsTheArena() throws Exception {
        store.create("t", SMALL.cells(1024), Sharing.PRIVATE);
        Topic topic = slipring.attach("t");
        topic.subscribe(SubscriptionOptions.durable("audit")).close();
        fill(topic, 1024);
        try (StandaloneBroker broker = start(0);
                InputStream in = url().toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
            String series = "slipring_subscription_fill_ratio{kind=\"durable\",name=\"audit\",topic=\"t\"} ";
            assertThat(new String(in.readAllBytes(), ISO_8859_1).lines())
                    .filteredOn(line -> line.startsWith(series))
                    .singleElement()
                    .matches(line -> Double.parseDouble(line.substring(series.length())) > 0.8);
        }
        assertThat(topic.stats().subscriptions().get(0).lag()).isLessThanOrEqualTo(64);
    }

    @Test
    void serverWhoseThreadHasDiedStopsTheBroker() {
        try (StandaloneBroker broker = start(0)) {
            broker.round();
            Thread dispatcher = Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> thread.getName().equals("HTTP-Dispatcher"))
                    .findFirst()
                    .orElseThrow();
            dispatcher.getUncaughtExceptionHandler().uncaughtException(dispatcher, new OutOfMemoryError("heap"));
            assertThatThrownBy(broker::round).hasMessageContainingAll("the server of the metrics failed", "heap");
        }
    }

    private URI url() {
        return URI.create(log.get(0).substring(log.get(0).indexOf("http://")));
    }

    @Test
    void scrapeShowsThePresentState() throws Exception {
        assertThat(scrape().lines())
                .contains(
                        "slipring_topic_up{topic=\"bad\"} 0.0",
                        "slipring_topic_up{topic=\"t\"} 1.0",
                        "slipring_topic_positions_total{topic=\"t\"} 8.0",
                        "slipring_topic_attaches_total{topic=\"t\"} 6.0",
                        "slipring_topic_clients{role=\"subscriber\",topic=\"t\"} 4.0",
                        "slipring_subscription_lag{kind=\"lossless\",name=\"\",topic=\"t\"} 5.0",
                        "slipring_subscription_holders{kind=\"lossless\",name=\"\",topic=\"t\"} 2.0",
                        "slipring_subscription_holders{kind=\"durable\",name=\"audit\",topic=\"t\"} 0.0",
                        "slipring_subscription_fill_ratio{kind=\"lossless\",name=\"\",topic=\"t\"} 0.625",
                        "slipring_subscription_drops_total{kind=\"group\",name=\"workers\",topic=\"t\"} 0.0",
                        "slipring_subscription_holds_publishers_back{kind=\"durable\",name=\"audit\",topic=\"t\"} 1.0");
    }

    @Test
    void promtoolAcceptsTheMetrics() throws Exception {
        Path metrics = Files.writeString(directory.resolve("metrics.txt"), scrape());
        Child promtool;
        try {
            promtool = Child.start(new ProcessBuilder("promtool", "check", "metrics").redirectInput(metrics.toFile()));
        } catch (IOException e) {
            promtool = abort("promtool is not installed; Debian's package prometheus has it");
        }
        try (Child running = promtool) {
            assertThat(running.waitFor()).as(running::errors).isZero();
        }
    }

    @Test
    void portInUseIsAnErrorThatLeavesTheDirectoryFree() throws IOException {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
            assertThatThrownBy(() -> start(taken.getLocalPort()))
                    .hasMessageContaining("cannot serve metrics on 127.0.0.1:" + taken.getLocalPort());
        }
        assertThat(BrokerLock.isHeld(directory)).isFalse();
    }
}
