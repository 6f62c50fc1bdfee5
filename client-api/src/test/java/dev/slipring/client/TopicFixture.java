package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A directory of its own for each test of the public API, and the moves that they all make. */
abstract class TopicFixture {
    /** 16 cells, pages of 256 bytes, messages of up to 16 KiB. */
    static final TopicOptions SMALL = TopicOptions.defaults().cells(16).arenaBytes(64 << 10);

    @TempDir
    Path directory;

    Slipring slipring;

    @BeforeEach
    void connect() {
        slipring = Slipring.connect(directory);
    }

    @AfterEach
    void disconnect() {
        slipring.close();
    }

    Topic create(TopicOptions options) {
        return create("t", options);
    }

    Topic create(String name, TopicOptions options) {
        new TopicStore(slipring.directory()).create(name, options, Sharing.PRIVATE);
        return slipring.attach(name);
    }

    static byte[] pattern(int seed, int length) {
        byte[] bytes = new byte[length];
        new Random(seed).nextBytes(bytes);
        return bytes;
    }

    static byte[] bytes(DirectBuffer buffer) {
        byte[] bytes = new byte[buffer.capacity()];
        buffer.getBytes(0, bytes);
        return bytes;
    }

    /** Publishes a message for each tag from {@code from} up to {@code to}, with the pattern of its tag. */
    static void publish(Publisher publisher, int from, int to, int length) {
        for (int tag = from; tag < to; tag++) {
            assertThat(publisher.tryPublish(tag, pattern(tag, length))).isNotNegative();
        }
    }

    static void publishBatch(Publisher publisher, int length, int... tags) {
        Batch batch = publisher.batch();
        for (int tag : tags) {
            batch.add(tag, pattern(tag, length));
        }
        assertThat(batch.tryCommit()).isNotNegative();
    }

    /** Publishes until there is no room, and returns how many went. */
    static int fill(Publisher publisher, int length) {
        int count = 0;
        while (publisher.tryPublish(count, pattern(count, length)) != Publisher.BACK_PRESSURED) {
            assertThat(++count).isLessThan(100_000);
        }
        return count;
    }

    /** Polls once, checks that each message has the pattern of its tag, and returns the tags. */
    static List<Integer> poll(Subscription subscription, int limit) {
        List<Integer> tags = new ArrayList<>();
        int count = subscription.poll(message -> tags.add(checkedTag(message)), limit);
        assertThat(count).isEqualTo(tags.size());
        return tags;
    }

    static List<Integer> pollAll(Subscription subscription) {
        return poll(subscription, Integer.MAX_VALUE);
    }

    static int checkedTag(Message message) {
        if (!Arrays.equals(bytes(message.payload()), pattern(message.tag(), message.length()))) {
            throw new AssertionError("wrong bytes at position " + message.position());
        }
        return message.tag();
    }

    static List<Integer> range(int from, int to) {
        return IntStream.range(from, to).boxed().toList();
    }

    static void assertFails(ThrowingCallable call, Reason reason, String... words) {
        assertThatThrownBy(call)
                .hasMessageContainingAll(words)
                .isInstanceOfSatisfying(
                        SlipringException.class, e -> assertThat(e.reason()).isEqualTo(reason));
    }

    static <T> Future<T> inThread(Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        thread.start();
        return task;
    }
}
