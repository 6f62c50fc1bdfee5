package dev.slipring.broker.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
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
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class MetricsTest extends Fixture {
    private StandaloneBroker start(int port) {
        InetSocketAddress address = new InetSocketAddress("127.0.0.1", port);
        return StandaloneBroker.start(new BrokerSettings(directory, Sharing.PRIVATE, List.of(), address, false, null));
    }

    /** Returns the metrics of a damaged topic, and of a full one with every kind of subscription. */
    private String scrape() throws Exception {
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
            URI url = URI.create(log.get(0).substring(log.get(0).indexOf("http://")));
            try (InputStream in = url.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
                return new String(in.readAllBytes(), UTF_8);
            }
        }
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
