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
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class BridgeTest extends Hosts {
    private final Random random = new Random(7);

    private byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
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

        // A descheduled publisher leaves a hole, so neither topic need hold as many messages as it has cells.
        List<Long> positions = new ArrayList<>();
        Await.until("both topics to be full", () -> {
            long position = publisher.tryPublish(positions.size(), EMPTY);
            if (position != Publisher.BACK_PRESSURED) {
                positions.add(position);
                return false;
            }
            return copy.stats().subscriptions().get(0).holdsPublishersBack()
                    && positions.size() > keptTags(copy).size();
        });
        int count = positions.size();
        int crossed = keptTags(copy).size();
        Await.until("the acknowledgement", () -> cursorOf(source) > positions.get(crossed - 1));
        assertThat(cursorOf(source)).isLessThanOrEqualTo(positions.get(crossed));
        assertThat(read(slow, count)).isEqualTo(tags(0, count));

        sender.close();
        source.deleteSubscription(Destination.durable(address).subscription());
        publishTags(publisher, count, count + 2);
        send(source, Destination.durable(address));
        assertThat(read(slow, 2)).isEqualTo(tags(count, count + 2));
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
            assertThat(publisher.tryPublish(tag, EMPTY)).isNotNegative();
        }
        long kept = source.earliestPosition();
        int first = keptTags(source).get(0);
        Running receiver = receive(copy, address);

        assertThat(read(reader, 1000 - first)).isEqualTo(tags(first, 1000));
        sender.awaitNotice("missed positions 0 to " + (kept - 1));
        receiver.awaitNotice("missed positions 0 to " + (kept - 1));

        // What leaves the ring between two sessions is a gap too.
        receiver.close();
        sender.awaitNotice("connection lost");
        publishTags(publisher, 1000, 2000);
        Running next = receive(copy, address);
        kept = source.earliestPosition();
        first = keptTags(source).get(0);
        assertThat(read(reader, 2000 - first)).isEqualTo(tags(first, 2000));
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
        fill(copy);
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
        long position = publisher.publish(3, bytes(16_385), Await.PATIENCE);
        publishTags(publisher, 4, 5);
        Running receiver = receive(copy, address);

        String cause = "position " + position + " needs at least 16385 bytes, and the receiving topic takes 16384";
        assertThat(send(source, Destination.durable(address)).awaitFailure()).hasMessageContaining(cause);
        receiver.awaitNotice(cause);
        assertThat(cursorOf(source)).isEqualTo(position);
        assertThat(keptTags(copy)).containsExactly(0, 1, 2);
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
            Connection garbled = new Connection(media, new Destination(address, null));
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
    void streamThatWouldTakeTooMuchMemoryIsToldWhyItIsRefused() throws Exception {
        Address address = freeAddress();
        receive(topic("copy", SMALL), address);
        try (Media media = Media.embedded(directory)) {
            String channel = "aeron:udp?term-length=8m|endpoint=" + address.dataEndpoint();
            long id = media.aeron()
                    .addExclusivePublication(channel, Channels.DATA)
                    .registrationId();
            long deadline = System.nanoTime() + Await.PATIENCE.toNanos();
            media.drive(now -> 0, () -> media.rejected.containsKey(id) || System.nanoTime() > deadline);
            assertThat(media.rejected.get(id)).isEqualTo("it takes terms of up to 4 MiB");
        }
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
