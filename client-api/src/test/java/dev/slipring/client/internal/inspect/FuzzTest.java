package dev.slipring.client.internal.inspect;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import dev.slipring.client.Claim;
import dev.slipring.client.LastValues;
import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.lastvalue.LastValueWriter;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/**
 * Damages a topic and then uses it in every way. Each call must succeed, or fail with a {@link SlipringException} that
 * names the topic. {@code -Dslipring.fuzz.cases} and {@code -Dslipring.fuzz.seed} choose the cases, one to a seed.
 */
class FuzzTest {
    private static final int CASES = Integer.getInteger("slipring.fuzz.cases", 400);
    private static final long FIRST_SEED = Long.getLong("slipring.fuzz.seed", 0);

    private static final List<SubscriptionOptions> KINDS = List.of(
            SubscriptionOptions.lossless(),
            SubscriptionOptions.lossless().fromEarliest().manualAcknowledge(),
            SubscriptionOptions.lossless().fromLast(4).tags(2, 5, 8),
            SubscriptionOptions.lossless().from(41).until(44),
            SubscriptionOptions.durable("durable"),
            SubscriptionOptions.durable("another").fromLast(2),
            SubscriptionOptions.lossy().fromEarliest().onGap((from, to) -> {}),
            SubscriptionOptions.lossy().fromLast(6).resumeAtNewest(),
            SubscriptionOptions.lossless().fromSnapshot().onMissingValue((why, tag) -> {}),
            SubscriptionOptions.conflating().onMissingValue((why, tag) -> {}),
            SubscriptionOptions.group("group"),
            SubscriptionOptions.group("group").deadLetter(1, FuzzTest::read),
            SubscriptionOptions.group("others"));

    /** Damage is logged as it should be, which here would fill the screen. */
    private final Logger log = (Logger) LoggerFactory.getLogger("dev.slipring");

    @TempDir
    Path directory;

    private final List<Publisher> publishers = new ArrayList<>();
    private final List<Subscription> subscriptions = new ArrayList<>();
    private volatile long seed;
    private SplittableRandom random;
    private long successes;
    private long damageReports;

    @BeforeEach
    void silenceLog() {
        log.setLevel(Level.OFF);
    }

    @AfterEach
    void restoreLog() {
        log.setLevel(null);
    }

    @ParameterizedTest(name = "cells of {0} bytes")
    @ValueSource(ints = {64, 256})
    @Timeout(value = 1, unit = TimeUnit.DAYS)
    void damageBeforeAttachingGivesOnlyErrorsThatNameTheTopic(int cellSize) throws Exception {
        byte[] image;
        Mutator mutator;
        Path file = new TopicDirectory(directory).topicPath(BusyTopic.NAME);
        try (BusyTopic busy = new BusyTopic(directory, cellSize)) {
            // In the image all these clients are dead, and wait to be cleaned up after.
            image = Files.readAllBytes(file);
            mutator = new Mutator(busy);
        }
        forEachSeed(() -> {
            byte[] bytes = image.clone();
            mutator.damage(new UnsafeBuffer(bytes), random);
            int length =
                    random.nextInt(50) == 0 ? random.nextInt(2 * bytes.length) >> random.nextInt(12) : bytes.length;
            try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
                out.write(bytes);
                out.setLength(length);
            }
            Slipring slipring = Slipring.connect(directory);
            attempt(() -> slipring.stats(BusyTopic.NAME));
            attempt(() -> use(slipring.attach(BusyTopic.NAME)));
            finish(slipring);
        });
    }

    @Test
    @Timeout(value = 1, unit = TimeUnit.DAYS)
    void damageUnderOpenClientsGivesOnlyErrorsThatNameTheTopic() throws Exception {
        forEachSeed(() -> {
            BusyTopic busy = new BusyTopic(directory, 64 << random.nextInt(4));
            publishers.add(busy.publisher);
            subscriptions.addAll(busy.subscriptions);
            new Mutator(busy).damage(busy.shared.buffer, random);
            use(busy.topic);
            attempt(busy.writer::step);
            attempt(busy.writer::close);
            attempt(busy.retained.get(0)::close);
            finish(busy.slipring);
            new TopicStore(directory).delete(BusyTopic.NAME, true);
        });
    }

    private void use(Topic topic) {
        attempt(() -> openPublisher(topic, random.nextBoolean()));
        for (int step = 0; step < 30; step++) {
            attempt(() -> step(topic));
        }
    }

    /** Not through the topic, which runs the collector before it refuses a publisher. */
    private void openPublisher(Topic topic, boolean exclusive) {
        publishers.add(TopicPublisher.open(((AttachedTopic) topic).shared(), exclusive));
    }

    private void step(Topic topic) throws InterruptedException {
        switch (random.nextInt(18)) {
            case 0, 1, 2 -> subscriptions.add(topic.subscribe(KINDS.get(random.nextInt(KINDS.size()))));
            case 3, 4, 5, 6 -> publishers.forEach(publisher -> attempt(() -> publish(publisher)));
            case 7, 8, 9, 10 -> subscriptions.forEach(subscription -> attempt(() -> poll(subscription)));
            case 11 -> topic.drain(Duration.ZERO);
            case 12 -> topic.deleteSubscription(random.nextBoolean() ? "durable" : "group");
            case 13 -> {
                topic.stats();
                topic.subscriberCount();
                topic.earliestPosition();
                topic.endPosition();
            }
            case 14 -> openPublisher(topic, false);
            case 15 -> {
                LastValues values = topic.lastValues();
                values.lookUp(random.nextInt(10));
                values.value().getBytes(0, new byte[values.value().capacity()]);
            }
            case 16 -> {
                try (LastValueWriter writer = LastValueWriter.open(((AttachedTopic) topic).shared())) {
                    writer.step();
                }
            }
            default -> {
                if (!subscriptions.isEmpty()) {
                    subscriptions.remove(random.nextInt(subscriptions.size())).close();
                }
            }
        }
    }

    private void publish(Publisher publisher) throws InterruptedException {
        for (int count = 1 + random.nextInt(6); count > 0; count--) {
            int length = random.nextInt(1 << random.nextInt(15));
            switch (random.nextInt(3)) {
                case 0 -> publisher.publish(2, new byte[length], Duration.ZERO);
                case 1 ->
                    publisher
                            .batch()
                            .add(5, new byte[length / 2])
                            .add(8, new byte[3])
                            .commit(Duration.ZERO);
                default -> {
                    try (Claim claim = publisher.claim(length, Duration.ZERO)) {
                        claim.buffer().setMemory(0, length, (byte) -1);
                        claim.commit(9, Duration.ZERO);
                    }
                }
            }
        }
    }

    private void poll(Subscription subscription) throws InterruptedException {
        // The shortest of timeouts goes through the code that prepares to sleep.
        Duration timeout = random.nextInt(20) == 0 ? Duration.ofNanos(1) : Duration.ZERO;
        subscription.poll(FuzzTest::read, 1 + random.nextInt(20), timeout);
        subscription.position();
    }

    private static void read(Message message) {
        try (RetainedMessage retained = message.retain()) {
            message.payload().getBytes(0, new byte[message.length()]);
            retained.payload().getBytes(0, new byte[message.length()]);
        }
    }

    private void finish(Slipring slipring) {
        attempt(() -> Checker.check(new TopicDirectory(directory), BusyTopic.NAME));
        publishers.forEach(publisher -> attempt(publisher::close));
        attempt(slipring::close);
        publishers.clear();
        subscriptions.clear();
    }

    private interface Action {
        void run() throws IOException, InterruptedException;
    }

    private void attempt(Action action) {
        try {
            action.run();
            successes++;
        } catch (SlipringException e) {
            if (!e.getMessage().contains("topic '" + BusyTopic.NAME + "'")) {
                throw new AssertionError("the error does not name the topic", e);
            }
            damageReports += e.reason() == Reason.DAMAGED ? 1 : 0;
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    /** Runs the cases on a thread of their own, so that an endless loop is reported with its seed and its place. */
    private void forEachSeed(Action fuzzCase) throws InterruptedException {
        FutureTask<Void> cases = new FutureTask<>(() -> {
            for (seed = FIRST_SEED; seed < FIRST_SEED + CASES; seed++) {
                random = new SplittableRandom(seed);
                fuzzCase.run();
            }
            return null;
        });
        Thread thread = new Thread(cases);
        thread.setDaemon(true);
        thread.start();
        for (long before = Long.MIN_VALUE; thread.isAlive(); thread.join(Await.PATIENCE.toMillis())) {
            if (seed == before) {
                AssertionError endless = new AssertionError("seed " + seed + " does not end");
                endless.setStackTrace(thread.getStackTrace());
                throw endless;
            }
            before = seed;
        }
        try {
            cases.get();
        } catch (ExecutionException e) {
            throw new AssertionError("seed " + seed + " fails", e.getCause());
        }
        if (CASES >= 100) {
            assertThat(damageReports).as("calls that met the damage").isGreaterThan(CASES / 10);
            assertThat(successes).as("calls that got past it").isGreaterThan(CASES * 10L);
        }
    }
}
