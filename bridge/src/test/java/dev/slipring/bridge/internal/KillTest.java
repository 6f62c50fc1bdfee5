package dev.slipring.bridge.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Kills each end's process while messages are on their way. */
class KillTest extends Hosts {
    private static final int CELLS = 1024;
    private static final int COPY_CELLS = CELLS / 4;

    private Publisher publisher;
    private Subscription reader;
    private int published;
    private int next;

    private int repeatsAllowed;

    public static void main(String[] arguments) {
        Path directory = Path.of(arguments[0]);
        Address address = Address.toSendTo(arguments[2]);
        Bridge bridge =
                new Bridge(Slipring.connect(directory).attach(arguments[1]), directory, null, System.err::println);
        if (arguments[1].equals("source")) {
            bridge.send(List.of(Destination.durable(address)));
        } else {
            bridge.receive(address);
        }
    }

    private Child end(String topic, Address address) throws IOException {
        return closedLater(Child.java(KillTest.class, directory, topic, address));
    }

    private void flowUntil(int count) {
        Await.until("message " + count, () -> {
            fillSource();
            readAll();
            return next >= count;
        });
    }

    /** Publishes more than the copy can hold unread, so that some of it stays unacknowledged. */
    private void outrunTheReader() {
        Await.until("a backlog", () -> {
            fillSource();
            return published - next > 2 * COPY_CELLS;
        });
    }

    private void fillSource() {
        while (publisher.tryPublish(published, new byte[published % 200]) != Publisher.BACK_PRESSURED) {
            published++;
        }
    }

    private void readAll() {
        reader.poll(
                message -> {
                    if (message.tag() != next) {
                        assertThat(message.tag()).isEqualTo(next - 1);
                        assertThat(repeatsAllowed--).isPositive();
                    }
                    assertThat(message.length()).isEqualTo(message.tag() % 200);
                    next = message.tag() + 1;
                },
                Integer.MAX_VALUE);
    }

    @Test
    void deadSendersSessionEndsWhileTheReceivingTopicIsFull() throws Exception {
        Topic source = topic("source", TopicOptions.defaults());
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        Subscription slow = copy.subscribe();
        // More than the receiver takes from Aeron at once, so that its image is never read to the end.
        publishTags(source.publisher(), 0, 40_000);
        Running receiver = receive(copy, address);
        Child sender = end("source", address);
        Await.until("a full copy", () -> copy.stats().subscriptions().get(0).holdsPublishersBack());

        sender.kill();
        receiver.awaitNotice("disconnected");
        end("source", address);
        assertThat(read(slow, 500)).isEqualTo(tags(0, 500));
    }

    @Test
    void killedEndsLoseNothingAndRepeatAtMostOneEntry() throws Exception {
        Topic source = topic("source", TopicOptions.defaults().cells(CELLS));
        Address address = freeAddress();
        reader = topic("copy", TopicOptions.defaults().cells(COPY_CELLS)).subscribe();
        publisher = source.publisher();
        Child sender = end("source", address);
        Child receiver = end("copy", address);
        Await.until("the subscription", () -> source.subscriberCount() == 1);
        flowUntil(5 * CELLS);

        outrunTheReader();
        sender.kill();
        flowUntil(next);
        end("source", address);
        flowUntil(published + 5 * CELLS);

        outrunTheReader();
        receiver.kill();
        repeatsAllowed = 1;
        end("copy", address);
        flowUntil(published + 5 * CELLS);

        try (Stream<Path> files = Files.list(directory)) {
            List<Path> drivers = files.filter(Files::isDirectory)
                    .filter(file -> file.getFileName().toString().startsWith(".bridge-"))
                    .toList();
            assertThat(drivers).hasSize(2);
            assertThat(Files.getPosixFilePermissions(drivers.get(0)))
                    .isEqualTo(PosixFilePermissions.fromString("rwx------"));
        }
    }
}
