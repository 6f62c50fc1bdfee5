package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Batch;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.format.Layout;
import dev.slipring.recording.internal.record.RunningRecorder;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A topic and a directory to record it to. Message number n has the tag n, and a payload that follows from n. */
abstract class Fixture {
    static final String TOPIC = "ticks";
    static final TopicOptions SMALL = TopicOptions.defaults().cells(64).arenaBytes(64 << 10);
    static final ReplayOptions ALL = ReplayOptions.defaults();

    @TempDir
    Path root;

    Path directory;
    Layout layout;
    TopicStore store;
    Slipring slipring;
    Topic topic;
    Publisher publisher;
    int published;
    final List<Gap> gaps = new ArrayList<>();

    @BeforeEach
    void connect() {
        directory = root.resolve("recording");
        layout = new Layout(directory);
        store = new TopicStore(root.resolve("topics"));
        slipring = Slipring.connect(store.path());
    }

    @AfterEach
    void disconnect() {
        slipring.close();
    }

    void createTopic(TopicOptions options) {
        store.create(TOPIC, options, Sharing.PRIVATE);
        attach();
    }

    void attach() {
        topic = slipring.attach(TOPIC);
        publisher = topic.publisher();
    }

    void deleteTopic() {
        topic.close();
        store.delete(TOPIC, true);
    }

    Recorder record() {
        return record(RecorderOptions.defaults());
    }

    Recorder record(RecorderOptions options) {
        return Recorder.start(slipring, TOPIC, directory, options);
    }

    Recorder recordOn(Disk disk, RecorderOptions options) {
        return RunningRecorder.start(store.path(), TOPIC, directory, options.settings(), disk);
    }

    /** Publishes messages and records them, in a segment of their own. */
    void recordSegment(int count, int length) throws InterruptedException {
        try (Recorder recorder = record()) {
            publish(count, length);
        }
    }

    static byte[] payload(int number, int length) {
        byte[] payload = new byte[length];
        new SplittableRandom(number).nextBytes(payload);
        return payload;
    }

    /** Returns the last position. */
    long publish(int count, int length) throws InterruptedException {
        long position = -1;
        for (int i = 0; i < count; i++, published++) {
            position = publisher.publish(published, payload(published, length), Await.PATIENCE);
        }
        return position;
    }

    long publishBatch(int count, int length) throws InterruptedException {
        Batch batch = publisher.batch();
        for (int i = 0; i < count; i++, published++) {
            batch.add(published, payload(published, length));
        }
        return batch.commit(Await.PATIENCE);
    }

    void publishAndSync(int count, int length) throws InterruptedException {
        Recorder.awaitSynced(topic, publish(count, length), Await.PATIENCE);
    }

    /** Returns a handler that checks each payload, and adds the message's number to a list. */
    static MessageHandler into(List<Integer> numbers) {
        return message -> {
            byte[] bytes = new byte[message.length()];
            message.payload().getBytes(0, bytes);
            if (!Arrays.equals(bytes, payload(message.tag(), bytes.length))) {
                throw new AssertionError("wrong bytes at position " + message.position());
            }
            numbers.add(message.tag());
        };
    }

    Replay open(ReplayOptions options) {
        return Recording.open(directory).replay(options);
    }

    /** Replays to the end, and leaves the gaps in {@link #gaps}. */
    List<Integer> replay(ReplayOptions options) {
        gaps.clear();
        try (Replay replay = open(options.onGap(gaps::add))) {
            return drain(replay);
        }
    }

    static List<Integer> drain(Replay replay) {
        List<Integer> numbers = new ArrayList<>();
        while (!replay.isFinished()) {
            replay.poll(into(numbers), 100);
        }
        return numbers;
    }

    static void pollUntil(Replay replay, List<Integer> numbers, int size) {
        Await.until(size + " messages", () -> {
            replay.poll(into(numbers), Math.max(1, size - numbers.size()));
            return numbers.size() >= size;
        });
    }

    static void pollUntilLive(Replay replay, List<Integer> numbers) {
        Await.until("the replay to be live", () -> replay.poll(into(numbers), 1000) == 0 && replay.isLive());
    }

    List<Gap.Cause> causes() {
        return gaps.stream().map(Gap::cause).toList();
    }

    List<Gap> damage() {
        List<Gap> found = new ArrayList<>();
        Recording.open(directory).verify(found::add);
        return found.stream().filter(gap -> gap.cause() == Gap.Cause.DAMAGED).toList();
    }

    static List<Integer> numbers(int from, int to) {
        return IntStream.range(from, to).boxed().toList();
    }

    static void flipBit(Path file, long offset, int bit) throws IOException {
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
            open.seek(offset);
            int old = open.read();
            open.seek(offset);
            open.write(old ^ 1 << bit);
        }
    }

    static void truncate(Path file, long length) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            channel.truncate(length);
        }
    }

    static void assertFails(Reason reason, String text, ThrowingCallable call) {
        assertThatThrownBy(call)
                .hasMessageContaining(text)
                .isInstanceOfSatisfying(
                        SlipringException.class, e -> assertThat(e.reason()).isEqualTo(reason));
    }
}
