package dev.slipring.bridge.internal;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a receiver takes for a repeat, when ends stop and files are copied. */
class RestartTest extends Hosts {
    private static final TopicOptions ROOMY = SMALL.cells(4096);

    private Address address;

    @BeforeEach
    void chooseAddress() throws IOException {
        address = freeAddress();
    }

    private Destination to(boolean lossy) {
        return lossy ? new Destination(address, null) : Destination.durable(address);
    }

    private Path file(String topic) {
        return directory.resolve(topic + ".topic");
    }

    /** Gives a topic that nobody has open a new file, with the content of another. */
    private void replace(String topic, Path content) throws IOException {
        Files.move(Files.copy(content, directory.resolve("draft")), file(topic), REPLACE_EXISTING);
    }

    /** Publishes some tags, runs a sender until they have arrived and nothing else, and closes the topic. */
    private void carry(Topic source, boolean lossy, int from, int to, Subscription reader) throws Exception {
        try (source) {
            publishTags(source.publisher(), from, to);
            Running sender = send(source, to(lossy));
            assertThat(read(reader, to - from)).isEqualTo(tags(from, to));
            sender.close();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void cleanStopsInMidStreamRepeatNothing(boolean lossy) throws Exception {
        Topic source = topic("source", ROOMY);
        Topic copy = topic("copy", SMALL);
        Subscription reader = copy.subscribe();
        publishTags(source.publisher(), 0, 1500);
        List<String> seen = new ArrayList<>();
        for (int round = 0; round < 3; round++) {
            Running receiver = receive(copy, address);
            Running sender = send(source, to(lossy));
            seen.addAll(read(reader, 500));
            receiver.close();
            sender.close();
        }
        assertThat(seen).isEqualTo(tags(0, 1500));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void copyOfATopicIsASourceOfItsOwn(boolean lossy) throws Exception {
        Topic copy = topic("copy", ROOMY);
        Subscription reader = copy.subscribe();
        receive(copy, address);
        topic("east", ROOMY).close();
        Files.copy(file("east"), file("west"));
        carry(attach("east"), lossy, 0, 10, reader);
        Files.copy(file("east"), file("north"));
        carry(attach("east"), lossy, 10, 20, reader);

        carry(attach("west"), lossy, 100, 130, reader);
        // This one has east's first messages, its subscription and its record of the link.
        Topic north = attach("north");
        publishTags(north.publisher(), 200, 230);
        send(north, to(lossy));
        assertThat(read(reader, lossy ? 40 : 30)).containsSequence(tags(200, 230));
    }

    @Test
    void restoredBackupLosesNothingThatIsPublishedToIt() throws Exception {
        Topic copy = topic("copy", ROOMY);
        Subscription reader = copy.subscribe();
        receive(copy, address);
        carry(topic("source", ROOMY), false, 0, 10, reader);
        Path backup = Files.copy(file("source"), directory.resolve("backup"));
        carry(attach("source"), false, 10, 20, reader);

        replace("source", backup);
        carry(attach("source"), false, 100, 130, reader);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void resizedTopicsNeitherLoseNorRepeat(boolean lossy) throws Exception {
        topic("source", ROOMY).close();
        topic("copy", ROOMY).close();
        for (int from = 0; from < 20; from += 10) {
            try (Topic copy = attach("copy")) {
                Subscription reader = copy.subscribe();
                Running receiver = receive(copy, address);
                carry(attach("source"), lossy, from, from + 10, reader);
                receiver.close();
            }
            try (Broker broker = Broker.embedded(directory)) {
                broker.resizeTopic("source", ROOMY.cells(128 + from));
                broker.resizeTopic("copy", ROOMY.cells(128 + from));
            }
        }
    }

    @Test
    void endThatRunsOutOfMemorySaysSoAndGoesOn() throws Exception {
        Topic source = topic("source", SMALL);
        Topic copy = topic("copy", SMALL);
        Subscription reader = copy.subscribe();
        Publisher publisher = source.publisher();
        publishTags(publisher, 0, 10);
        receive(copy, address);
        AtomicBoolean failed = new AtomicBoolean();
        Running sender = start(source, null, bridge -> bridge.send(List.of(to(false))), notice -> {
            if (notice.contains("connected") && !failed.getAndSet(true)) {
                throw new OutOfMemoryError("Java heap space");
            }
        });

        sender.awaitNotice("starting again after java.lang.OutOfMemoryError");
        assertThat(read(reader, 10)).isEqualTo(tags(0, 10));
        source.drain(Await.PATIENCE);
    }

    @Test
    void anyOtherErrorReachesTheCaller() {
        Running receiver = start(topic("copy", SMALL), null, bridge -> bridge.receive(address), notice -> {
            throw new StackOverflowError();
        });
        assertThat(receiver.awaitFailure())
                .isInstanceOf(BridgeException.class)
                .hasMessageContaining("the bridge of topic 'copy' failed: java.lang.StackOverflowError");
    }
}
