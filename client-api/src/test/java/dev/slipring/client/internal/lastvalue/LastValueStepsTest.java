package dev.slipring.client.internal.lastvalue;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.LastValues;
import dev.slipring.client.LastValues.Status;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.Readers;
import dev.slipring.client.internal.file.SideFiles;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.inspect.LastValueCheck;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.subscribe.PayloadView;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import dev.slipring.testing.Await;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Stops the table's writer, or a reader, before each of its accesses to the topic in turn. */
class LastValueStepsTest {
    private static final int TAGS = 4;
    private static final TopicLayout LAYOUT = new TopicLayout(TopicOptions.defaults()
            .cells(8)
            .arenaBytes(64 << 10)
            .maxPublishers(1)
            .maxSubscriptions(4)
            .lastValues(TAGS, 64));
    private static final SubscriptionOptions SNAPSHOT =
            SubscriptionOptions.lossless().fromSnapshot();

    @TempDir
    Path directory;

    private final UnsafeBuffer memory = new UnsafeBuffer(ByteBuffer.allocateDirect(LAYOUT.fileBytes()));
    private final Set<Integer> alive = new HashSet<>();
    private final Map<Integer, Integer> latest = new HashMap<>();
    private SharedTopic topic;
    private Publisher publisher;
    private int serial;
    private int accesses;

    private static final class Killed extends Error {}

    private SharedTopic view(AtomicBuffer buffer) {
        Liveness liveness = new Liveness() {
            @Override
            public Hold tryHold(int client) {
                return alive.add(client) ? () -> alive.remove(client) : null;
            }

            @Override
            public boolean ifDead(int client, Runnable action) {
                if (alive.contains(client)) {
                    return false;
                }
                action.run();
                return true;
            }
        };
        SideFiles files = new SideFiles(directory, "key", Access.PRIVATE);
        return new SharedTopic("t", new TopicHeader(1, LAYOUT), buffer, liveness, files, SocketSignals.UNATTENDED, 0);
    }

    /** Returns a view that reports the name of each method before it touches the memory. */
    private SharedTopic watched(Consumer<String> before) {
        return view((AtomicBuffer) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {AtomicBuffer.class}, (proxy, method, arguments) -> {
                    before.accept(method.getName());
                    return method.invoke(memory, arguments);
                }));
    }

    private void reset() {
        memory.setMemory(0, memory.capacity(), (byte) 0);
        alive.clear();
        latest.clear();
        serial = 0;
        accesses = 0;
        topic = view(memory);
        publisher = TopicPublisher.open(topic, false);
    }

    /** Every byte is the message's serial, on which the length depends too. */
    private byte[] next(int tag) {
        latest.put(tag, ++serial);
        byte[] payload = new byte[length(serial)];
        Arrays.fill(payload, (byte) serial);
        return payload;
    }

    private static int length(int serial) {
        return 1 + serial * 23 % 64;
    }

    private static int serialOf(DirectBuffer payload) {
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes);
        assertThat(bytes).containsOnly(bytes[0]).hasSize(length(bytes[0]));
        return bytes[0];
    }

    private void publish(int... tags) {
        for (int tag : tags) {
            assertThat(publisher.tryPublish(tag, next(tag))).isNotNegative();
        }
    }

    private void publishSome() {
        publish(0, 1, 0);
        publisher.batch().add(2, next(2)).add(0, next(0)).add(2, next(2)).tryCommit();
        publish(3, 1);
    }

    private void lap(LastValueWriter writer, int tag) {
        for (int i = 0; i < 10; i++) {
            publish(tag);
            if (writer != null) {
                writer.step();
            }
        }
    }

    private static Subscription subscribe(SharedTopic topic, SubscriptionOptions options) {
        return Readers.open(topic, options);
    }

    private void assertReadersSeeTheLatest() {
        LastValues values = new LastValueLookup(topic, () -> {});
        latest.forEach((tag, expected) -> {
            assertThat(values.lookUp(tag)).isEqualTo(Status.CURRENT);
            assertThat(serialOf(values.value())).isEqualTo(expected);
        });
        for (SubscriptionOptions options : List.of(SNAPSHOT, SubscriptionOptions.conflating())) {
            Map<Integer, Integer> got = new HashMap<>();
            try (Subscription subscription = subscribe(topic, options)) {
                subscription.poll(
                        m -> assertThat(got.put(m.tag(), serialOf(m.payload()))).isNull(), 100);
            }
            assertThat(got).isEqualTo(latest);
        }
    }

    private static boolean isStore(String method) {
        return method.startsWith("put") || method.contains("And");
    }

    @Test
    void writerPausedBeforeAnyStoreMisleadsNobodyAndIsNotReplaced() {
        reset();
        publishSome();
        LastValueWriter[] standby = {null};
        LastValueWriter writer = LastValueWriter.open(watched(method -> {
            if (standby[0] != null && isStore(method) && new LastValueTable(topic).writer() != 0) {
                accesses++;
                assertReadersSeeTheLatest();
                standby[0].step();
                assertThat(standby[0].isWriting()).isFalse();
            }
        }));
        standby[0] = LastValueWriter.open(topic);
        writer.step();

        assertThat(accesses).isGreaterThan(50);
    }

    @Test
    void helperPausedBeforeAnyStoreMisleadsNobodyEvenIfTheRingMovesOn() {
        int pause = 0;
        do {
            reset();
            publishSome();
            int at = ++pause;
            boolean[] armed = {false};
            LastValueHelper helper = LastValueHelper.open(watched(method -> {
                if (armed[0] && isStore(method) && ++accesses == at) {
                    assertReadersSeeTheLatest();
                    lap(null, 0);
                    assertNoLookUpMisleads();
                }
            }));
            armed[0] = true;
            helper.finish();
            armed[0] = false;
            helper.finish();

            assertNoLookUpMisleads();
            assertThat(new LastValueTable(topic).writer()).isZero();
            LastValueCheck.run(topic);
        } while (accesses >= pause);
        assertThat(pause).isGreaterThan(50);
    }

    @Test
    void brokerBehindAHelperThatIsPausedWhileWritingLetsPublishersGoOn() {
        reset();
        publishSome();
        LastValueWriter standby = LastValueWriter.open(topic);
        LastValueHelper.open(watched(method -> {
                    if (new LastValueTable(topic).writer() != 0 && accesses++ == 0) {
                        for (int i = 0; i < 20; i++) {
                            byte[] payload = next(0);
                            Await.until("room", () -> {
                                standby.step();
                                return publisher.tryPublish(0, payload) >= 0;
                            });
                        }
                        assertThat(standby.isWriting()).isFalse();
                    }
                }))
                .finish();

        standby.step();
        standby.step();
        assertThat(standby.isWriting()).isTrue();
        assertNoLookUpMisleads();
        assertThat(new LastValueTable(topic).lostBelow()).isPositive();
    }

    private void assertNoLookUpMisleads() {
        LastValues values = new LastValueLookup(topic, () -> {});
        latest.forEach((tag, expected) -> {
            Status status = values.lookUp(tag);
            if (status == Status.CURRENT) {
                assertThat(serialOf(values.value())).isEqualTo(expected);
            } else {
                assertThat(status).isIn(Status.STALE, Status.UNKNOWN);
            }
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void writerKilledBeforeAnyStoreIsSucceeded(boolean ringMovesOn) {
        int deaths = 0;
        while (killWriterAtStore(deaths)) {
            deaths++;
            assertReadersSeeTheLatest();
            if (ringMovesOn) {
                lap(null, 0);
            }
            LastValueWriter successor = LastValueWriter.open(topic);
            successor.step();
            successor.step();
            assertThat(successor.isWriting()).isTrue();
            if (ringMovesOn) {
                assertOnlyTheLatestIsCalledCurrent();
                publish(1, 2, 3);
                successor.step();
            }
            lap(successor, 0);
            LastValues values = new LastValueLookup(topic, () -> {});
            latest.forEach((tag, expected) -> {
                assertThat(values.lookUp(tag)).isEqualTo(Status.CURRENT);
                assertThat(serialOf(values.value())).isEqualTo(expected);
            });
            LastValueCheck.run(topic);
        }
        assertThat(deaths).isGreaterThan(50);
    }

    private void assertOnlyTheLatestIsCalledCurrent() {
        LastValues values = new LastValueLookup(topic, () -> {});
        assertThat(values.lookUp(0)).isEqualTo(Status.CURRENT);
        for (int tag = 1; tag < TAGS; tag++) {
            assertThat(values.lookUp(tag)).isIn(Status.STALE, Status.UNKNOWN);
        }
    }

    private boolean killWriterAtStore(int store) {
        reset();
        publishSome();
        try {
            LastValueWriter.open(watched(method -> {
                        if (isStore(method) && accesses++ >= store) {
                            throw new Killed();
                        }
                    }))
                    .step();
            return false;
        } catch (Killed e) {
            alive.remove(LAYOUT.firstSubscriber());
            topic.recovery.recoverAll();
            return true;
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void readerLappedBeforeAnyAccessGetsWholeAndRecentValues(boolean conflating) {
        int pause = 0;
        do {
            reset();
            LastValueWriter writer = LastValueWriter.open(topic);
            publishSome();
            writer.step();
            publish(2, 1);
            int before = latest.get(2);
            int at = pause++;
            SharedTopic slow = watched(method -> {
                if (accesses++ == at) {
                    writer.step();
                    lap(writer, 2);
                }
            });
            if (conflating) {
                Map<Integer, Integer> got = new HashMap<>();
                Subscription subscription = subscribe(slow, SubscriptionOptions.conflating());
                for (int poll = 0; poll < 3; poll++) {
                    subscription.poll(
                            m -> {
                                assertThat(serialOf(m.payload())).isGreaterThan(got.getOrDefault(m.tag(), 0));
                                got.put(m.tag(), serialOf(m.payload()));
                            },
                            100);
                    accesses = poll == 1 && accesses <= at ? Integer.MIN_VALUE : accesses;
                }
                assertThat(got).isEqualTo(latest);
            } else {
                LastValues values = new LastValueLookup(slow, () -> {});
                assertThat(values.lookUp(2)).isEqualTo(Status.CURRENT);
                assertThat(serialOf(values.value())).isGreaterThanOrEqualTo(before);
            }
        } while (accesses >= pause);
        assertThat(pause).isGreaterThan(30);
    }

    @Test
    void rowRewrittenBeforeAnyAccessIsReadWholeOrNotAtAll() {
        Value copy = Value.allocate(64);
        PayloadView payload = new PayloadView(copy.buffer());
        int pause = 0;
        int refusals = 0;
        do {
            reset();
            LastValueWriter writer = LastValueWriter.open(topic);
            lap(writer, 0);
            int at = pause++;
            LastValueTable table = new LastValueTable(watched(method -> {
                if (accesses++ == at) {
                    lap(writer, 0);
                }
            }));
            if (table.read(0, copy)) {
                copy.show(payload);
                assertThat(serialOf(payload)).isEqualTo(copy.position() + 1);
            } else {
                refusals++;
            }
        } while (accesses >= pause);
        assertThat(refusals).isPositive();
    }

    @Test
    void publishersHaveALapLessOneCellWhileASnapshotIsCopied() {
        reset();
        lap(LastValueWriter.open(topic), 0);
        subscribe(
                watched(method -> {
                    // Copying a payload out of a buffer begins by asking for its array.
                    if (method.equals("byteArray") && accesses++ == 0) {
                        publish(1, 1, 1, 1, 1, 1, 1);
                    }
                }),
                SNAPSHOT);

        assertThat(latest).containsKey(1);
    }

    @Test
    void damageToAnyWordOfTheTableIsAnErrorOrHarmless() {
        Random random = new Random(7);
        int errors = 0;
        for (int offset = LAYOUT.lastValuesOffset(); offset < LAYOUT.fileBytes(); offset += Long.BYTES) {
            for (long word : new long[] {0, -1, 9, Long.MAX_VALUE, random.nextLong()}) {
                reset();
                publishSome();
                try (LastValueWriter writer = LastValueWriter.open(topic)) {
                    writer.step();
                }
                publish(1);
                memory.putLong(offset, word);
                errors += countErrors();
            }
        }
        assertThat(errors).isGreaterThan(100);
    }

    private int countErrors() {
        SubscriptionOptions snapshot = SNAPSHOT.onMissingValue((why, tag) -> {});
        int errors = 0;
        for (Runnable use : List.<Runnable>of(
                () -> latest.keySet().forEach(new LastValueLookup(topic, () -> {})::lookUp),
                () -> subscribe(topic, snapshot).poll(m -> m.payload().getBytes(0, new byte[m.length()]), 100),
                () -> LastValueCheck.run(topic),
                () -> LastValueWriter.open(topic).step())) {
            try {
                use.run();
            } catch (SlipringException e) {
                assertThat(e).hasMessageStartingWith("topic 't' is damaged");
                errors++;
            }
        }
        return errors;
    }
}
