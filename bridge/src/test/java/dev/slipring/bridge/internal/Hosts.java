package dev.slipring.bridge.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.net.BindException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Topics, addresses on loopback, and ends that run on threads of the test. */
abstract class Hosts {
    static final TopicOptions SMALL = TopicOptions.defaults().cells(64).arenaBytes(64 << 10);
    static final byte[] EMPTY = {};

    @TempDir
    Path directory;

    private final Deque<AutoCloseable> opened = new ArrayDeque<>();

    @AfterEach
    void closeAll() throws Exception {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
    }

    <T extends AutoCloseable> T closedLater(T resource) {
        opened.push(resource);
        return resource;
    }

    Topic topic(String name, TopicOptions options) {
        try (Broker broker = Broker.embedded(directory)) {
            broker.ensureTopic(name, options);
        }
        return attach(name);
    }

    Topic attach(String name) {
        return closedLater(Slipring.connect(directory)).attach(name);
    }

    static Address freeAddress() throws IOException {
        InetAddress loopback = InetAddress.getByName("127.0.0.1");
        while (true) {
            try (DatagramSocket second = new DatagramSocket(0, loopback);
                    DatagramSocket first = new DatagramSocket(second.getLocalPort() - 1, loopback)) {
                return Address.toSendTo("127.0.0.1:" + first.getLocalPort());
            } catch (BindException taken) {
                Thread.yield();
            }
        }
    }

    Running send(Topic topic, Destination... destinations) {
        return start(topic, null, bridge -> bridge.send(List.of(destinations)));
    }

    Running receive(Topic topic, Address address) {
        return start(topic, null, bridge -> bridge.receive(address)).awaitNotice("listening");
    }

    Running start(Topic topic, Path aeronDirectory, Consumer<Bridge> end) {
        return start(topic, aeronDirectory, end, notice -> {});
    }

    Running start(Topic topic, Path aeronDirectory, Consumer<Bridge> end, Consumer<String> onNotice) {
        Running running = new Running();
        running.thread = new Thread(() -> {
            try {
                end.accept(new Bridge(topic, directory, aeronDirectory, onNotice.andThen(running.notices::add)));
            } catch (RuntimeException e) {
                running.failure = e;
            }
        });
        running.thread.start();
        return closedLater(running);
    }

    static void publishTags(Publisher publisher, int from, int to) throws InterruptedException {
        for (int tag = from; tag < to; tag++) {
            publisher.publish(tag, EMPTY, Await.PATIENCE);
        }
    }

    /** Publishes until a lossless subscription leaves no room. */
    static void fill(Topic topic) {
        try (Publisher publisher = topic.publisher()) {
            while (publisher.tryPublish(-1, EMPTY) != Publisher.BACK_PRESSURED) {
                Thread.yield();
            }
        }
    }

    static List<String> tags(int from, int to) {
        return IntStream.range(from, to).mapToObj(tag -> line(tag, EMPTY, 0, 1)).toList();
    }

    /** Positions can have holes, so messages are counted by reading them. */
    static List<Integer> keptTags(Topic topic) {
        List<Integer> tags = new ArrayList<>();
        try (Subscription all = topic.subscribe(SubscriptionOptions.lossy().fromEarliest())) {
            all.poll(message -> tags.add(message.tag()), Integer.MAX_VALUE);
        }
        return tags;
    }

    static long cursorOf(Topic topic) {
        return topic.stats().subscriptions().get(0).position();
    }

    /** Returns a line for each of the next messages, with all that must survive the bridge. */
    static List<String> read(Subscription subscription, int count) {
        List<String> seen = new ArrayList<>();
        Await.until(count + " messages", () -> {
            subscription.poll(
                    message -> {
                        byte[] payload = new byte[message.length()];
                        message.payload().getBytes(0, payload);
                        seen.add(line(message.tag(), payload, message.batchIndex(), message.batchSize()));
                    },
                    count - seen.size());
            return seen.size() == count;
        });
        return seen;
    }

    static String line(int tag, byte[] payload, int index, int size) {
        return tag + " " + payload.length + " " + Arrays.hashCode(payload) + " " + index + "/" + size;
    }

    static final class Running implements AutoCloseable {
        final List<String> notices = new CopyOnWriteArrayList<>();
        private Thread thread;
        private volatile RuntimeException failure;

        Running awaitNotice(String text) {
            Await.until("'" + text + "'", () -> {
                assertThat(failure).isNull();
                return notices.stream().anyMatch(notice -> notice.contains(text));
            });
            return this;
        }

        RuntimeException awaitFailure() {
            Await.until("the end to fail", () -> !thread.isAlive());
            RuntimeException taken = failure;
            failure = null;
            return taken;
        }

        @Override
        public void close() {
            thread.interrupt();
            assertThat(awaitFailure()).isNull();
        }
    }
}
