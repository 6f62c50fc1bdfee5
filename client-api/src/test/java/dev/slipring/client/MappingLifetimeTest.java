package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** When a topic is unmapped. A wrong answer in one direction leaks, and in the other crashes the JVM of these tests. */
@EnabledOnOs(OS.LINUX)
class MappingLifetimeTest extends TopicFixture {
    private static final int RACES = 150;

    private static final List<SubscriptionOptions> KINDS = List.of(
            SubscriptionOptions.lossless(),
            SubscriptionOptions.lossless().manualAcknowledge(),
            SubscriptionOptions.lossless().fromSnapshot(),
            SubscriptionOptions.lossy(),
            SubscriptionOptions.conflating(),
            SubscriptionOptions.durable("d"),
            SubscriptionOptions.group("g"));

    private static final Map<Class<?>, Object> ARGUMENTS = Map.ofEntries(
            Map.entry(int.class, 0),
            Map.entry(long.class, 0L),
            Map.entry(short.class, (short) 0),
            Map.entry(byte.class, (byte) 0),
            Map.entry(char.class, 'c'),
            Map.entry(float.class, 0f),
            Map.entry(double.class, 0d),
            Map.entry(byte[].class, new byte[8]),
            Map.entry(String.class, "d"),
            Map.entry(CharSequence.class, "d"),
            Map.entry(Duration.class, Duration.ZERO),
            Map.entry(ByteOrder.class, ByteOrder.BIG_ENDIAN),
            Map.entry(ByteBuffer.class, ByteBuffer.allocate(64)),
            Map.entry(Appendable.class, new StringBuilder()),
            Map.entry(DirectBuffer.class, new UnsafeBuffer(new byte[64])),
            Map.entry(MutableDirectBuffer.class, new UnsafeBuffer(new byte[64])),
            Map.entry(MessageHandler.class, (MessageHandler) message -> {}),
            Map.entry(SubscriptionOptions.class, SubscriptionOptions.lossy()));

    /** What the test has been given, kept reachable so that no collection can be what unmaps. */
    private final List<Object> given = new ArrayList<>();

    @Test
    void attachmentsShareOneMappingWhichEndsWithTheLast() {
        Topic first = create(SMALL);
        Topic second = slipring.attach("t");
        slipring.stats("t");
        assertThat(mappings()).isOne();
        first.close();
        assertThat(mappings()).isOne();
        second.close();
        assertThat(mappings()).isZero();
    }

    @Test
    void ordinaryUseNeedsNoCollection() throws Exception {
        useInEveryWay().close();
        assertThat(mappings()).isZero();
    }

    @Test
    void everyMethodOfEverythingIsHarmlessOnceUnmapped() throws Exception {
        useInEveryWay().close();
        assertThat(mappings()).isZero();
        int calls = 0;
        for (Object object : given) {
            for (Method method : apiOf(object)) {
                calls += callWith(object, method, 0) + callWith(object, method, 1);
            }
        }
        assertThat(calls).isGreaterThan(1000);
    }

    @Test
    void handlerThatIsRunningKeepsTheMappingUntilItReturns() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        publish(topic.exclusivePublisher(), 7, 8, 1000);
        subscription.poll(
                message -> {
                    join(inThread(() -> close(topic)));
                    assertThat(mappings()).isOne();
                    assertThat(checkedTag(message)).isEqualTo(7);
                },
                1);
        assertThat(mappings()).isZero();
    }

    @Test
    void topicThatHasGoneIsUnmappedThoughNobodyClosesIt() {
        given.add(create(SMALL));
        new TopicStore(directory).delete("t", false);
        Await.until("the mapping to end", () -> mappings() == 0);
    }

    @Test
    void wrappedPayloadsKeepOneMappingUntilTheyAreDropped() {
        create(SMALL).close();
        List<DirectBuffer> wrappers = new ArrayList<>();
        for (int tag = 0; tag < 5; tag++) {
            wrapNextPayload(tag, wrappers);
        }
        System.gc();
        assertThat(mappings()).isOne();
        assertThat(bytes(wrappers.get(4))).isEqualTo(pattern(4, 1000));

        wrappers.clear();
        Await.until("the mapping to be collected", () -> {
            System.gc();
            return mappings() == 0;
        });
    }

    private void wrapNextPayload(int tag, List<DirectBuffer> wrappers) {
        try (Topic topic = slipring.attach("t")) {
            Subscription subscription = topic.subscribe();
            publish(topic.exclusivePublisher(), tag, tag + 1, 1000);
            subscription.poll(message -> wrappers.add(new UnsafeBuffer(message.payload())), 1);
        }
    }

    @Test
    void addressThatWasTakenStaysValidWhileItsViewIsReachable() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        publish(topic.exclusivePublisher(), 3, 4, 1000);
        UnsafeBuffer wrapper = new UnsafeBuffer();
        subscription.poll(
                message -> {
                    given.add(message.payload());
                    wrapper.wrap(message.payload().addressOffset(), message.length());
                },
                1);
        topic.close();
        System.gc();
        assertThat(bytes(wrapper)).isEqualTo(pattern(3, 1000));
    }

    @Test
    void viewsThatAnotherThreadKeepsUsingSurviveTheClose() throws Exception {
        for (int race = 0; race < RACES; race++) {
            String name = "t" + race;
            Topic topic = create(name, SMALL);
            Subscription subscription = topic.subscribe();
            Publisher publisher = topic.publisher();
            publish(publisher, 0, 1, 4000);
            List<DirectBuffer> views = new ArrayList<>();
            subscription.poll(
                    message -> views.addAll(
                            List.of(message.payload(), message.retain().payload())),
                    1);
            views.add(publisher.claim(4000, PATIENCE).buffer());
            DirectBuffer view = views.get(race % views.size());

            CountDownLatch started = new CountDownLatch(1);
            AtomicBoolean closed = new AtomicBoolean();
            Future<Long> user = inThread(() -> useUntil(view, started, closed));
            started.await();
            topic.close();
            // Were the view's memory unmapped, the thread would be in it now.
            assertThat(mappings(name))
                    .as("mappings under view %d", race % views.size())
                    .isOne();
            closed.set(true);
            user.get();
        }
    }

    private static long useUntil(DirectBuffer view, CountDownLatch started, AtomicBoolean closed) {
        long sum = view.getLong(0);
        started.countDown();
        try {
            while (!closed.get()) {
                for (int index = 0; index < 4000; index += Long.BYTES) {
                    sum += view.getLong(index);
                }
                Thread.yield();
            }
        } catch (IndexOutOfBoundsException e) {
            // The view has been emptied.
        }
        return sum;
    }

    @Test
    void retainedMessageThatOnePoolThreadReadsAndClosesNeedsNoCollection() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        publish(topic.exclusivePublisher(), 0, 1, 1000);
        subscription.poll(message -> given.add(message.retain()), 1);
        Callable<byte[]> job = () -> {
            try (RetainedMessage retained = (RetainedMessage) given.get(0)) {
                return bytes(retained.payload());
            }
        };
        assertThat(inThread(job).get()).isEqualTo(pattern(0, 1000));
        topic.close();
        assertThat(mappings()).isZero();
    }

    @Test
    void payloadThatIsFirstReadAfterTheCloseSaysSo() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        publish(topic.exclusivePublisher(), 0, 1, 1000);
        List<DirectBuffer> views = new ArrayList<>();
        subscription.poll(message -> views.add(message.payload()), 1);
        topic.close();
        assertThatThrownBy(() -> views.get(0).getLong(0)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> new UnsafeBuffer(views.get(0))).isInstanceOf(IndexOutOfBoundsException.class);
    }

    private Topic useInEveryWay() throws InterruptedException {
        Topic topic = create(SMALL.lastValues(8, 1000));
        Topic other = create("other", SMALL.cells(64));
        Publisher relay = other.publisher();
        Publisher publisher = topic.publisher();
        List<Subscription> subscriptions = KINDS.stream().map(topic::subscribe).toList();
        WaitSet all = WaitSet.of(subscriptions.toArray(Subscription[]::new));
        all.await(Duration.ofMillis(1));
        topic.preTouch();

        publish(publisher, 0, 1, 10);
        publish(publisher, 1, 2, 500);
        Claim claim = publisher.claim(500, PATIENCE);
        MutableDirectBuffer claimed = claim.buffer();
        claimed.putBytes(0, pattern(2, 500));
        claimed.getBytes(0, new UnsafeBuffer(new byte[500]), 0, 500);
        claim.commit(2, PATIENCE);
        Batch batch = publisher.batch().add(3, pattern(3, 100));
        batch.commit(PATIENCE);

        for (Subscription subscription : subscriptions) {
            MessageHandler handler = message -> {
                checkedTag(message);
                new UnsafeBuffer(new byte[1000]).putBytes(0, message.payload(), 0, message.length());
                assertThat(relay.tryPublish(0, message.payload(), 0, message.length()))
                        .isNotNegative();
                RetainedMessage retained = message.retain();
                given.addAll(List.of(message, message.payload(), retained, retained.payload()));
            };
            assertThat(subscription.poll(handler, 10, PATIENCE)).isPositive();
        }
        LastValues values = topic.lastValues();
        assertThat(values.lookUp(1)).isEqualTo(LastValues.Status.CURRENT);
        given.addAll(subscriptions);
        given.addAll(List.of(topic, publisher, claim, claimed, batch.add(4, new byte[4]), values, values.value(), all));
        return topic;
    }

    /** Returns the methods of the public interfaces that an object has, with those that would end it left to last. */
    private static List<Method> apiOf(Object object) {
        return Stream.of(
                        Object.class,
                        Topic.class,
                        Publisher.class,
                        Subscription.class,
                        Claim.class,
                        Batch.class,
                        Message.class,
                        RetainedMessage.class,
                        LastValues.class,
                        WaitSet.class,
                        DirectBuffer.class,
                        MutableDirectBuffer.class)
                .filter(type -> type.isInstance(object))
                .flatMap(type -> Arrays.stream(type.getMethods()))
                .filter(method -> (method.getModifiers() & (Modifier.STATIC | Modifier.FINAL)) == 0)
                .filter(method -> !method.getName().equals("wrap"))
                .filter(method -> ARGUMENTS.keySet().containsAll(List.of(method.getParameterTypes())))
                .sorted((a, b) ->
                        Boolean.compare(a.getName().equals("close"), b.getName().equals("close")))
                .toList();
    }

    private static int callWith(Object object, Method method, int number) throws IllegalAccessException {
        Object[] arguments = Arrays.stream(method.getParameterTypes())
                .map(type -> type == int.class ? Integer.valueOf(number) : ARGUMENTS.get(type))
                .toArray();
        try {
            method.invoke(object, arguments);
        } catch (InvocationTargetException e) {
            assertThat(e.getCause()).as("%s", method).isInstanceOf(RuntimeException.class);
        }
        return 1;
    }

    private static boolean close(Topic topic) {
        topic.close();
        return true;
    }

    private static void join(Future<?> task) {
        assertThat(task).succeedsWithin(PATIENCE);
    }

    private long mappings() {
        return mappings("t");
    }

    private long mappings(String topic) {
        String file = directory.getFileName() + "/" + topic + ".topic";
        try (Stream<String> lines = Files.lines(Path.of("/proc/self/maps"), ISO_8859_1)) {
            return lines.filter(line -> line.contains(file)).count();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
