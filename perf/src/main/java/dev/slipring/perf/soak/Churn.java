package dev.slipring.perf.soak;

import dev.slipring.broker.Broker;
import dev.slipring.client.Claim;
import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.WaitSet;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;

/** The ways in which topics and clients come and go. Each method leaves nothing open. Thread-safe. */
final class Churn {
    static final String RESIDENT = "resident";

    private static final TopicOptions SMALL = TopicOptions.defaults()
            .cells(64)
            .arenaBytes(64 << 10)
            .maxPublishers(4)
            .maxSubscriptions(8);
    private static final Duration NAP = Duration.ofMillis(2);

    final AtomicLong topics = new AtomicLong();
    final AtomicLong clients = new AtomicLong();
    final AtomicLong kills = new AtomicLong();

    private final Broker broker;
    private final Slipring slipring;

    Churn(Broker broker, Slipring slipring) {
        this.broker = broker;
        this.slipring = slipring;
    }

    /** The process that {@link #kill()} kills: it says when it has slept and published, and ends with its parent. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Slipring slipring = Slipring.connect(Path.of(arguments[0]));
        Topic topic = slipring.attach(RESIDENT);
        Subscription subscription = topic.subscribe(SubscriptionOptions.lossy());
        for (int i = 0; i < 10; i++) {
            subscription.poll(message -> {}, Integer.MAX_VALUE, NAP);
        }
        try (Publisher publisher = topic.publisher()) {
            publisher.publish(Traffic.OTHER_TAG, new byte[100], Traffic.PATIENCE);
            System.out.println();
            System.exit(System.in.read());
        }
    }

    /** Creates a topic, uses it in every way, and deletes it, sometimes under its clients. */
    void topic() throws InterruptedException {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        String name = "topic-" + topics.incrementAndGet();
        boolean lastValues = random.nextInt(4) == 0;
        boolean force = random.nextBoolean();
        broker.ensureTopic(name, lastValues ? SMALL.lastValues(16, 1024) : SMALL);
        try (Topic topic = slipring.attach(name)) {
            List<Subscription> subscriptions = List.of(
                    topic.subscribe(),
                    topic.subscribe(SubscriptionOptions.lossy()),
                    topic.subscribe(SubscriptionOptions.durable("d")),
                    topic.subscribe(SubscriptionOptions.group("g")));
            try (WaitSet all = WaitSet.of(subscriptions.toArray(Subscription[]::new))) {
                all.await(NAP);
            }
            Publisher publisher = random.nextBoolean() ? topic.publisher() : topic.exclusivePublisher();
            clients.addAndGet(subscriptions.size() + 1L);
            publisher.publish(1, new byte[random.nextInt(Long.BYTES, 1000)], Traffic.PATIENCE);
            publisher.batch().add(2, new byte[10]).add(3, new byte[100]).commit(Traffic.PATIENCE);
            for (Subscription subscription : subscriptions) {
                subscription.poll(Churn::retainAndRead, Integer.MAX_VALUE, Traffic.PATIENCE);
            }
            if (lastValues) {
                topic.lastValues().lookUp(1);
            }
            slipring.stats(name);
            if (force) {
                broker.deleteTopic(name, true);
            }
        }
        if (!force) {
            broker.deleteTopic(name, false);
        }
    }

    private static void retainAndRead(Message message) {
        try (RetainedMessage retained = message.retain()) {
            if (retained.payload().getLong(0) != message.payload().getLong(0)) {
                throw new IllegalStateException("a retained message differs from the message");
            }
        }
    }

    /** Attaches to the resident topic, and opens and closes clients there. */
    void clients() throws InterruptedException {
        try (Slipring own = Slipring.connect(slipring.directory())) {
            Topic topic = own.attach(RESIDENT);
            Subscription subscription = topic.subscribe(
                    ThreadLocalRandom.current().nextBoolean()
                            ? SubscriptionOptions.lossless()
                            : SubscriptionOptions.lossy());
            Publisher publisher = topic.publisher();
            clients.addAndGet(2);
            try (Claim claim = publisher.tryClaim(200)) {
                if (claim != null) {
                    claim.buffer().setMemory(0, 200, (byte) 0);
                    claim.tryCommit(Traffic.OTHER_TAG);
                }
            }
            for (int poll = 0; poll < 3; poll++) {
                subscription.poll(Churn::retainAndRead, Integer.MAX_VALUE, NAP);
            }
        }
    }

    /** Starts a process with clients on the resident topic, and kills it. */
    void kill() throws IOException, InterruptedException {
        Process victim = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
                        "-XX:TieredStopAtLevel=1",
                        "-XX:-UsePerfData",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Churn.class.getName(),
                        slipring.directory().toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try {
            if (victim.getInputStream().read() < 0) {
                throw new IllegalStateException("a child process ended with " + victim.waitFor());
            }
        } finally {
            victim.destroyForcibly().waitFor();
        }
        kills.incrementAndGet();
    }
}
