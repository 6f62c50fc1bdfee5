package dev.slipring.broker.crash;

import dev.slipring.broker.Broker;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import dev.slipring.testing.Await;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A child JVM that does as its standard input says. A line names a public method and its arguments, and the answer is
 * what that returns, {@code ok}, or the reason and message of a {@link SlipringException}.
 *
 * <p>Some commands say {@code inside} at a chosen point within Slipring, and stay there until the next line comes. That
 * is where a test's signal finds the process.
 */
public final class Puppet {
    static final String TOPIC = "t";

    private static final BufferedReader IN =
            new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    private static final PrintStream OUT = System.out;

    private final Path directory;
    private final List<RetainedMessage> retained = new ArrayList<>();
    private Broker broker;
    private Topic topic;
    private Publisher publisher;
    private Subscription subscription;
    private long missed;

    private Puppet(Path directory) {
        this.directory = directory;
    }

    public static void main(String[] arguments) throws Exception {
        System.setOut(System.err);
        Puppet puppet = new Puppet(Path.of(arguments[0]));
        for (String line = IN.readLine(); line != null; line = IN.readLine()) {
            OUT.println(puppet.obey(line.split(" ")));
        }
    }

    private Object obey(String[] words) throws ReflectiveOperationException {
        Method method = Arrays.stream(Puppet.class.getMethods())
                .filter(candidate -> candidate.getName().equals(words[0]))
                .findFirst()
                .orElseThrow();
        Object[] values = new Object[words.length - 1];
        for (int i = 0; i < values.length; i++) {
            values[i] = method.getParameterTypes()[i] == int.class ? Integer.valueOf(words[i + 1]) : words[i + 1];
        }
        try {
            return Objects.requireNonNullElse(method.invoke(this, values), "ok");
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof SlipringException failure) {
                return failure.reason() + " " + failure.getMessage().replace('\n', ' ');
            }
            throw e;
        }
    }

    private static void stayInside() {
        OUT.println("inside");
        try {
            if (IN.readLine() == null) {
                Runtime.getRuntime().halt(1);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Topic topic() {
        if (topic == null) {
            attach(TOPIC);
        }
        return topic;
    }

    public void attach(String name) {
        topic = Slipring.connect(directory).attach(name);
    }

    public Path defaultDirectory() {
        return Slipring.defaultDirectory();
    }

    // Creating

    public void broker() {
        broker = Broker.embedded(directory);
    }

    public void sharedBroker(String group) {
        broker = Broker.embedded(directory, group);
    }

    public void defaultBroker() {
        broker = Broker.embedded();
    }

    public void connectToDefault() {
        Slipring.connect().close();
    }

    public void create(String name, int arenaKib) {
        broker.ensureTopic(name, ProcessTest.SMALL.arenaBytes(arenaKib * 1024L));
    }

    /** Stays inside the making of a topic's file, with some of it written. */
    public boolean createHalfWay(String name) throws IOException {
        return Draft.create(new TopicDirectory(directory).topicPath(name), Access.PRIVATE, channel -> {
            Draft.reserve(channel, 8192);
            stayInside();
        });
    }

    /** Takes all that is left of the file system, and returns how much is free then. */
    public long fillFileSystem() {
        try (FileChannel filler = FileChannel.open(
                directory.resolve("filler"), StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            Draft.reserve(filler, 16 << 20);
        } catch (IOException e) {
            // Full, as the result shows.
        }
        return directory.toFile().getUsableSpace();
    }

    // Publishing

    public void publisher() {
        publisher = topic().publisher();
    }

    public void exclusivePublisher() {
        publisher = topic().exclusivePublisher();
    }

    public void publish(int firstTag, int count) throws InterruptedException {
        for (int tag = firstTag; tag < firstTag + count; tag++) {
            publisher.publish(tag, Payloads.of(tag), Await.PATIENCE);
        }
    }

    /** Publishes until killed, and prints each tag once its publish has returned. */
    public void flood(int firstTag) throws InterruptedException {
        for (int tag = firstTag; ; tag++) {
            publish(tag, 1);
            OUT.println(tag);
        }
    }

    /** Stays inside the copy of a payload: with a claimed cell if it is short, and with owned pages if not. */
    public void publishHalfWay(int tag) {
        SharedTopic real = ((AttachedTopic) topic()).shared();
        UnsafeBuffer watched = new UnsafeBuffer(real.buffer) {
            private boolean stayed;

            @Override
            public void putBytes(int index, byte[] source, int offset, int length) {
                super.putBytes(index, source, offset, length / 2);
                if (!stayed) {
                    stayed = true;
                    stayInside();
                }
                super.putBytes(index, source, offset, length);
            }
        };
        // No code of the caller's runs inside a publish, so this takes a publisher whose accesses can be watched.
        boolean exclusive = real.exclusion.holder() != 0;
        publisher.close();
        publisher = TopicPublisher.open(
                new SharedTopic(
                        TOPIC, real.header, watched, real.liveness, real.sideFiles, SocketSignals.UNATTENDED, 0),
                exclusive);
        Await.until("room", () -> publisher.tryPublish(tag, Payloads.of(tag)) != Publisher.BACK_PRESSURED);
    }

    public void claim(int length) throws InterruptedException {
        publisher.claim(length, Await.PATIENCE);
    }

    // Subscribing

    public void subscribe(String kind) {
        subscription = topic().subscribe(
                        switch (kind) {
                            case "lossless" -> SubscriptionOptions.lossless();
                            case "lossy" -> SubscriptionOptions.lossy().onGap((from, to) -> missed += to - from);
                            case "durable" -> SubscriptionOptions.durable("durable");
                            case "manual" ->
                                SubscriptionOptions.durable("durable").manualAcknowledge();
                            case "group" -> SubscriptionOptions.group("group");
                            default -> throw new IllegalArgumentException(kind);
                        });
    }

    /** Returns the tags of the next messages, sleeping whenever there is none. */
    public List<Integer> read(int count) throws InterruptedException {
        List<Integer> tags = new ArrayList<>();
        while (tags.size() < count) {
            subscription.poll(message -> tags.add(Payloads.verify(message)), count - tags.size(), Await.PATIENCE);
        }
        return tags;
    }

    /** Stays inside the handler of the next message, and only then checks it. */
    public List<Integer> readHalfWay() throws InterruptedException {
        List<Integer> tags = new ArrayList<>();
        MessageHandler handler = message -> {
            stayInside();
            tags.add(Payloads.verify(message));
        };
        subscription.poll(handler, 1, Await.PATIENCE);
        return tags;
    }

    /** Stays inside a publish that the handler of the next message makes. */
    public void readAndPublishHalfWay(int tag) throws InterruptedException {
        subscription.poll(message -> publishHalfWay(tag), 1, Await.PATIENCE);
    }

    /** Sleeps for a moment, which makes the subscription's socket. */
    public void doze() throws InterruptedException {
        subscription.poll(Payloads::verify, 1, Duration.ofMillis(1));
    }

    public void retain() throws InterruptedException {
        subscription.poll(message -> retained.add(message.retain()), 1, Await.PATIENCE);
    }

    public void acknowledge() {
        subscription.acknowledge();
    }

    public long missed() {
        return missed;
    }

    /** Handles messages until one has the given tag, and dies of that one with its delivery count as exit code. */
    public void dieOf(int tag) throws InterruptedException {
        MessageHandler handler = message -> {
            if (message.tag() == tag) {
                Runtime.getRuntime().halt(message.deliveryCount());
            }
        };
        while (true) {
            subscription.poll(handler, 1, Await.PATIENCE);
        }
    }

    /** Works until killed. A job with a tag above 0 is done by publishing two jobs with the tag below. */
    public void splitJobs() throws InterruptedException {
        MessageHandler handler = message -> {
            for (int half = 0; half < 2 && message.tag() > 0; half++) {
                if (publisher.tryPublish(message.tag() - 1, new byte[0]) == Publisher.BACK_PRESSURED) {
                    throw new AssertionError("the topic is too small for the jobs");
                }
            }
        };
        while (true) {
            subscription.poll(handler, 1, Await.PATIENCE);
        }
    }

    // Cleaning

    /** Sweeps without a housekeeper, and stays inside once a number of its CASes have succeeded. */
    public void sweepHalfWay(int changes) {
        TopicFile file = TopicFile.open(new TopicDirectory(directory), TOPIC, true);
        UnsafeBuffer buffer = new UnsafeBuffer(file.buffer()) {
            private int made;

            @Override
            public boolean compareAndSetLong(int index, long expected, long value) {
                boolean changed = super.compareAndSetLong(index, expected, value);
                if (changed && ++made == changes) {
                    stayInside();
                }
                return changed;
            }
        };
        new SharedTopic(TOPIC, file.header(), buffer, file.openLock(), file.sideFiles(), SocketSignals.UNATTENDED, 0)
                .recovery.sweep();
    }

    /** Cleans up after whoever looks dead from here, and returns the serials of the clients that are left. */
    public List<Long> survivors() {
        ((AttachedTopic) topic()).shared().recovery.sweep();
        return topic.stats().clients().stream()
                .filter(TopicStats.Client::alive)
                .map(TopicStats.Client::serial)
                .toList();
    }
}
