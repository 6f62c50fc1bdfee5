package dev.slipring.examples.guide;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.agrona.IoUtil;

/** Runs each section of the guide on a topic of its own. */
public final class Guide {
    static final Duration TIMEOUT = Duration.ofSeconds(30);

    private static final String TOPIC = "example-guide";

    private interface Section {
        void run(Topic topic) throws InterruptedException;
    }

    private Guide() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Path recording = Files.createTempDirectory("slipring-guide");
        try (Broker broker = Broker.embedded();
                Slipring slipring = Slipring.connect()) {
            run(broker, slipring, Publishing::publish);
            run(broker, slipring, Publishing::encodeInPlace);
            run(broker, slipring, Receiving::loop);
            run(broker, slipring, Receiving::waitForAny);
            run(broker, slipring, Receiving::retain);
            run(broker, slipring, Patterns::shareJobs);
            run(broker, slipring, topic -> Patterns.recordAndReplay(slipring, topic, recording));
            Patterns.call();
            broker.deleteTopic(Patterns.SERVICE, false);
        } finally {
            IoUtil.delete(recording.toFile(), true);
        }
    }

    private static void run(Broker broker, Slipring slipring, Section section) throws InterruptedException {
        TopicOptions options =
                TopicOptions.defaults().cells(16_384).cellSize(256).arenaBytes(4 << 20);
        broker.ensureTopic(TOPIC, options);
        try (Topic topic = slipring.attach(TOPIC)) {
            section.run(topic);
        } finally {
            broker.deleteTopic(TOPIC, false);
        }
    }
}
