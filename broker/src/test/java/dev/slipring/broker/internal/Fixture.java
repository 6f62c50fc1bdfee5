package dev.slipring.broker.internal;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.testing.Await;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

/** A directory, a client's connection to it, and what the broker logs. */
abstract class Fixture {
    static final TopicOptions SMALL = TopicOptions.defaults().cells(8).arenaBytes(64 << 10);

    final List<String> log = new CopyOnWriteArrayList<>();

    @TempDir
    Path directory;

    Slipring slipring;
    TopicStore store;

    private final Logger logger = (Logger) LoggerFactory.getLogger("dev.slipring.broker");

    @BeforeEach
    void open() {
        slipring = Slipring.connect(directory);
        store = new TopicStore(directory);
        AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                log.add(event.getLevel() + " " + event.getFormattedMessage());
            }
        };
        appender.start();
        logger.addAppender(appender);
    }

    @AfterEach
    void close() {
        logger.detachAndStopAllAppenders();
        slipring.close();
    }

    Path create(String name) {
        store.create(name, SMALL, Sharing.PRIVATE);
        return directory.resolve(name + ".topic");
    }

    /** Publishes messages of a length until there is no room. */
    static void fill(Topic topic, int length) {
        UnsafeBuffer payload = new UnsafeBuffer(new byte[length]);
        try (Publisher publisher = topic.publisher()) {
            Await.until("a full topic", () -> publisher.tryPublish(0, payload, 0, length) == Publisher.BACK_PRESSURED);
        }
    }

    boolean logged(String text) {
        return log.stream().anyMatch(line -> line.contains(text));
    }
}
