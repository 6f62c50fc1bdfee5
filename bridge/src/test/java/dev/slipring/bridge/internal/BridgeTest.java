package dev.slipring.bridge.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.client.Batch;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.testing.Await;
import io.aeron.ExclusivePublication;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class BridgeTest extends Hosts {
    private static final byte[] EMPTY = {};

    private final Random random = new Random(7);

    private byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    private static void publishTags(Publisher publisher, int from, int to) throws InterruptedException {
        for (int tag = from; tag < to; tag++) {
            publisher.publish(tag, EMPTY, Await.PATIENCE);
        }
    }

    private static List<String> tags(int from, int to) {
        return IntStream.range(from, to).mapToObj(tag -> line(tag, EMPTY, 0, 1)).toList();
    }

    @Test
    void payloadsTagsBatchesAndOrderReachEveryReceiver() throws Exception {
        Topic source = topic("source", TopicOptions.defaults());
        Publisher publisher = source.publisher();
        List<String> expected = new ArrayList<>();
        for (int length :
                new int[] {0, 1, 48, 49, 1368, 1377, 44_032, source.options().maxMessageLength(), 5}) {
            byte[] payload = bytes(length);
            publisher.publish(-length, payload, Await.PATIENCE);
            expected.add(line(-length, payload, 0, 1));
        }
        for (int size : new int[] {2, 3000, 3}) {
            Batch batch = publisher.batch();
            for (int index = 0; index < size; index++) {
                byte[] payload = bytes(random.nextInt(300));
                batch.add(index, payload);
                expected.add(line(index, payload, index, size));
            }
            batch.commit(Await.PATIENCE);
        }
        List<Subscription> copies = new ArrayList<>();
        List<Destination> destinations = new ArrayList<>();
        for (String name : List.of("one", "two")) {
            Topic copy = topic(name, TopicOptions.defaults());
            Address address = freeAddress();
            copies.add(copy.subscribe());
            destinations.add(Destination.durable(address));
            receive(copy, address);
        }
        send(source, destinations.toArray(Destination[]::new));

        for (Subscription copy : copies) {
            assertThat(read(copy, expected.size())).isEqualTo(expected);
        }
        source.drain(Await.PATIENCE);
    }

    @Test
    void fullReceivingTopicHoldsBackTheSourceAndRepeatsAreDropped() throws Exception {
        Topic source = topic("source", SMALL);
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        Subscription slow = copy.subscribe();
        Running sender = send(source, Destination.durable(address)).awaitNotice("sending");
        receive(copy, address);
        Publisher publisher = source.publisher();

        publishTags(publisher, 0, 128);
        assertThat(publisher.tryPublish(128, EMPTY)).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(cursorOf(source)).isEqualTo(64);
        assertThat(read(slow, 128)).isEqualTo(tags(0, 128));

        sender.close();
        source.deleteSubscription(Destination.durable(address).subscription());
        publishTags(publisher, 128, 130);
        send(source, Destination.durable(address));
        assertThat(read(slow, 2)).isEqualTo(tags(128, 130));
    }

    @Test
    void lossySenderHoldsNothingBackAndBothEndsReportTheGap() throws Exception {
        Topic source = topic("source", SMALL);
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        Subscription reader = copy.subscribe();
        Running sender = send(source, new Destination(address, null)).awaitNotice("sending");
        Publisher publisher = source.publisher();
        for (int tag = 0; tag < 1000; tag++) {
            assertThat(publisher.tryPublish(tag, EMPTY)).isEqualTo(tag);
        }
        int kept = (int) source.earliestPosition();
        Running receiver = receive(copy, address);

        assertThat(read(reader, 1000 - kept)).isEqualTo(tags(kept, 1000));
        sender.awaitNotice("missed positions 0 to " + (kept - 1));
        receiver.awaitNotice("missed positions 0 to " + (kept - 1));

        // What leaves the ring between two sessions is a gap too.
        receiver.close();
        sender.awaitNotice("connection lost");
        publishTags(publisher, 1000, 2000);
        Running next = receive(copy, address);
        kept = (int) source.earliestPosition();
        assertThat(read(reader, 2000 - kept)).isEqualTo(tags(kept, 2000));
        next.awaitNotice(" to " + (kept - 1));
        sender.awaitNotice(" to " + (kept - 1));
    }

    @Test
    void lossySenderReportsWhatWasInFlightBelowAGap() throws Exception {
        Topic source = topic("source", SMALL);
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        // The copy is full, so nothing is ever acknowledged.
        closedLater(copy.subscribe());
        publishTags(copy.publisher(), 0, 64);
        Running receiver = receive(copy, address);
        Publisher publisher = source.publisher();
        publishTags(publisher, 0, 10);
        List<String> notices = new ArrayList<>();
        try (Media media = Media.embedded(directory)) {
            Link link = new Link(media, source, new Destination(address, null), notices::add);
            driveUntil(media, link, notices, "connected");
            publishTags(publisher, 10, 1000);
            driveUntil(media, link, notices, "missed");
            receiver.close();
            driveUntil(media, link, notices, "connection lost");
            link.close();
        }
        assertThat(notices).anyMatch(notice -> notice.endsWith("positions 0 to " + (source.earliestPosition() - 1)));
    }

    private static void driveUntil(Media media, Link link, List<String> notices, String text) {
        long deadline = System.nanoTime() + Await.PATIENCE.toNanos();
        media.drive(link::work, () -> notices.toString().contains(text) || System.nanoTime() > deadline);
        assertThat(notices.toString()).contains(text);
    }

    @Test
    void tooLargeMessageIsAnErrorAtBothEndsAndIsKept() throws Exception {
        Topic source = topic("source", TopicOptions.defaults());
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        Publisher publisher = source.publisher();
        publishTags(publisher, 0, 3);
        publisher.publish(3, bytes(16_385), Await.PATIENCE);
        publishTags(publisher, 4, 5);
        Running receiver = receive(copy, address);

        String cause = "position 3 needs at least 16385 bytes, and the receiving topic takes 16384";
        assertThat(send(source, Destination.durable(address)).awaitFailure()).hasMessageContaining(cause);
        receiver.awaitNotice(cause);
        assertThat(cursorOf(source)).isEqualTo(3);
        assertThat(copy.endPosition()).isEqualTo(3);
    }

    @Test
    void receiverRefusesStrangersAndLoopsAndGoesOn() throws Exception {
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        Subscription reader = copy.subscribe();
        Running receiver = receive(copy, address);
        try (Media media = Media.embedded(directory)) {
            ExclusivePublication plain =
                    media.aeron().addExclusivePublication(Channels.dataOut(address), Channels.DATA);
            Connection garbled = new Connection(media, address);
            long deadline = System.nanoTime() + Await.PATIENCE.toNanos();
            media.drive(
                    now -> {
                        plain.offer(new UnsafeBuffer(bytes(100)));
                        // Once, since Aeron sets a response channel up only while its session is quiet.
                        if (garbled.data.position() == 0) {
                            garbled.data.offer(new UnsafeBuffer(bytes(100)));
                        }
                        garbled.listen(now);
                        return 0;
                    },
                    () -> garbled.refusal() != null || System.nanoTime() > deadline);
            assertThat(garbled.refusal()).contains("could not read the stream");

            // A refused session is freed when it ends, though it went on sending.
            media.drive(
                    now -> garbled.data.offer(new UnsafeBuffer(bytes(100))) > 0 ? 1 : 0,
                    () -> garbled.data.position() > 1 << 20 || System.nanoTime() > deadline);
            garbled.data.close();
            BooleanSupplier freed = () -> receiver.notices.toString().contains("disconnected");
            media.drive(now -> 0, () -> freed.getAsBoolean() || System.nanoTime() > deadline);
            assertThat(freed.getAsBoolean()).isTrue();
        }
        receiver.awaitNotice("cannot be answered").awaitNotice("malformed");
        assertThat(send(copy, new Destination(address, null)).awaitFailure()).hasMessageContaining("this very topic");

        Topic source = topic("source", SMALL);
        publishTags(source.publisher(), 0, 3);
        send(source, Destination.durable(address));
        assertThat(read(reader, 3)).isEqualTo(tags(0, 3));
    }

    @Test
    void endsShareADriverThatIsRunningAndSayWhenItGoes() throws Exception {
        Topic source = topic("source", SMALL);
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        Path aeron = directory.resolve("aeron");
        Subscription reader = copy.subscribe();
        publishTags(source.publisher(), 0, 10);
        MediaDriver driver = closedLater(MediaDriver.launch(
                new MediaDriver.Context().aeronDirectoryName(aeron.toString()).threadingMode(ThreadingMode.SHARED)));
        Running receiver = start(copy, aeron, bridge -> bridge.receive(address));
        Running sender = start(source, aeron, bridge -> bridge.send(List.of(Destination.durable(address))));

        assertThat(read(reader, 10)).isEqualTo(tags(0, 10));
        assertThat(directory).isDirectoryNotContaining("glob:**/.bridge-*");
        driver.close();
        assertThat(receiver.awaitFailure()).hasMessageContaining("lost the media driver");
        assertThat(sender.awaitFailure()).hasMessageContaining("lost the media driver");
    }

    @Test
    void takenPortAndDeletedTopicAreErrors() throws Exception {
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        Running first = receive(copy, address);
        assertThat(start(copy, null, bridge -> bridge.receive(address)).awaitFailure())
                .hasMessageStartingWith("cannot listen on " + address);

        try (Broker broker = Broker.embedded(directory)) {
            broker.deleteTopic("copy", true);
        }
        assertThat(first.awaitFailure()).hasMessageContaining("'copy'");
        assertThat(directory).isDirectoryNotContaining("glob:**/.bridge-*");
    }

    @Test
    void subscriptionNamesAreValidAndDistinct() throws Exception {
        assertThat(Destination.durable(Address.toSendTo("[::1]:7400")).subscription())
                .isEqualTo("bridge-__1-7400");
        Address near = freeAddress();
        String host = "h".repeat(80);
        assertThat(Destination.durable(new Address(host, near.ip(), 1)).subscription())
                .hasSize(64)
                .isNotEqualTo(
                        Destination.durable(new Address(host, near.ip(), 3)).subscription());
    }
}
