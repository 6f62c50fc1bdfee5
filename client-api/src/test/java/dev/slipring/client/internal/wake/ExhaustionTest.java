package dev.slipring.client.internal.wake;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.testing.Child;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A JVM that has run out of something publishes to a sleeper in this one, and sleeps itself. */
class ExhaustionTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({"direct memory,true", "descriptors,false", "heap,false"})
    void publishSucceedsOnceAndTheSleeperIsWokenOrToldToPoll(String resource, boolean mustWake) throws Exception {
        run(resource, mustWake);
    }

    @Test
    void firstWakeUpLoadsNoClass() throws Exception {
        run("nothing", true);

        List<String> loaded = Files.readAllLines(classLog()).stream()
                .dropWhile(line -> !line.contains(Before.class.getName()))
                .toList();
        String thread = loaded.get(0).substring(0, loaded.get(0).indexOf(']'));
        assertThat(loaded.stream().skip(1).filter(line -> line.startsWith(thread)))
                .first()
                .asString()
                .contains(After.class.getName());
    }

    private Path classLog() {
        return directory.resolve("classes.log");
    }

    private void run(String resource, boolean mustWake) throws Exception {
        new TopicStore(directory).create("t", TopicOptions.defaults().cells(16).arenaBytes(64 << 10), Sharing.PRIVATE);
        List<String> command = Child.javaCommand(Starved.class, directory, resource);
        command.addAll(
                1, List.of("-Xmx16m", "-XX:MaxDirectMemorySize=1m", "-Xlog:class+load:file=" + classLog() + ":tid"));
        command.addAll(0, List.of("sh", "-c", "ulimit -n 256 && exec \"$@\"", "sh"));
        try (Slipring slipring = Slipring.connect(directory);
                Waiter waiter = new Waiter();
                Child child = Child.start(new ProcessBuilder(command))) {
            assertThat(child.readLine()).isEqualTo("ready");
            Reader reader = (Reader) slipring.attach("t").subscribe();
            SocketFile socket = new SocketFile(waiter, reader.topic, reader.id, 0);
            socket.ensure(0);
            reader.announceSleep();
            child.writeLine("go");

            assertThat(child.waitFor()).as(child.errors()).isZero();
            assertThat(reader.poll(message -> {}, 10)).isOne();
            if (!waiter.block(0)) {
                assertThat(mustWake).as("had to be woken").isFalse();
                socket.ensure(0);
                assertThat(socket.isInDoubt(0)).isTrue();
            }
        }
    }

    /** Loading these marks the publish in the log of classes. */
    record Before() {}

    record After() {}

    static final class Starved {
        private static final List<Object> HOARD = new ArrayList<>(100_000);

        public static void main(String[] args) throws Exception {
            boolean descriptors = args[1].equals("descriptors");
            HOARD.clear();
            try (Slipring slipring = Slipring.connect(Path.of(args[0]))) {
                Topic topic = slipring.attach("t");
                if (args[1].equals("direct memory")) {
                    hoard(1 << 20, true);
                }
                Publisher publisher = topic.publisher();
                byte[] payload = new byte[8];
                publisher.tryPublish(0, payload);
                Subscription idle = topic.subscribe();
                if (descriptors) {
                    // Classes come from files here, so they must be loaded while that is possible.
                    try (Subscription other = topic.subscribe()) {
                        other.poll(message -> {}, 1, Duration.ofMillis(2));
                    }
                }
                System.out.println("ready");
                System.in.read();
                if (descriptors) {
                    hoardDescriptors();
                    idle.poll(message -> {}, 1, Duration.ofMillis(20));
                } else if (args[1].equals("heap")) {
                    hoard(1 << 20, false);
                } else {
                    HOARD.add(new Before());
                }

                long position = publisher.tryPublish(0, payload);

                release(descriptors);
                HOARD.add(new After());
                idle.poll(message -> {}, 1);
                idle.poll(message -> {}, 1, Duration.ofMillis(2));
                if (position < 0) {
                    throw new AssertionError("refused");
                }
            }
        }

        private static void hoard(int largest, boolean direct) {
            for (int bytes = largest; bytes > 0; bytes /= direct ? 1024 : 4) {
                try {
                    while (true) {
                        HOARD.add(direct ? ByteBuffer.allocateDirect(bytes) : new byte[bytes]);
                    }
                } catch (OutOfMemoryError e) {
                    // On to smaller pieces.
                }
            }
        }

        private static void hoardDescriptors() {
            try {
                while (true) {
                    HOARD.add(new FileInputStream("/dev/null"));
                }
            } catch (IOException e) {
                // None is left.
            }
        }

        private static void release(boolean files) throws IOException {
            for (int i = 0; files && i < HOARD.size(); i++) {
                ((FileInputStream) HOARD.get(i)).close();
            }
            HOARD.clear();
        }
    }
}
