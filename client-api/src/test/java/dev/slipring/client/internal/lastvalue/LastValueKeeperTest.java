package dev.slipring.client.internal.lastvalue;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.LastValues;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LastValueKeeperTest {
    private static Object[] ballast;

    /** Keeps a table, and fills its heap from when it says so until it is sent a byte. */
    public static void main(String[] arguments) throws Exception {
        AttachedTopic topic =
                (AttachedTopic) Slipring.connect(Path.of(arguments[0])).attach("kept");
        FileInputStream in = new FileInputStream(FileDescriptor.in);
        FileOutputStream out = new FileOutputStream(FileDescriptor.out);
        topic.keepLastValues();
        out.write('\n');
        in.read();
        for (int length = 1 << 16; length > 0; length /= 2) {
            try {
                while (true) {
                    Object[] more = new Object[length];
                    more[0] = ballast;
                    ballast = more;
                }
            } catch (OutOfMemoryError full) {
                // Smaller ones may still fit.
            }
        }
        out.write('\n');
        in.read();
        ballast = null;
        in.read();
    }

    @Test
    void keeperOutlastsAFullHeapAndLosesNothing(@TempDir Path directory) throws Exception {
        TopicOptions options =
                TopicOptions.defaults().cells(8).arenaBytes(64 << 10).lastValues(4, 8);
        new TopicStore(directory).create("kept", options, Sharing.PRIVATE);
        List<String> command = Child.javaCommand(LastValueKeeperTest.class, directory);
        command.add(1, "-Xmx16m");
        try (Slipring slipring = Slipring.connect(directory);
                Child broker = Child.start(new ProcessBuilder(command))) {
            Topic topic = slipring.attach("kept");
            Publisher publisher = topic.publisher();
            broker.readLine();
            broker.writeLine("");
            broker.readLine();
            publisher.publish(1, new byte[1], Await.PATIENCE);
            // Long enough for the keeper to write, grow idle and prepare to sleep, all of which fails.
            Thread.sleep(1000);
            broker.writeLine("");

            for (int i = 0; i < 50; i++) {
                publisher.publish(2, new byte[1], Await.PATIENCE);
            }
            assertThat(topic.lastValues().lookUp(1)).isEqualTo(LastValues.Status.CURRENT);
        }
    }

    @Test
    void keeperThatFailedIsStartedAgain(@TempDir Path directory) throws Exception {
        TopicOptions options =
                TopicOptions.defaults().cells(8).arenaBytes(64 << 10).lastValues(4, 8);
        new TopicStore(directory).create("failing", options, Sharing.PRIVATE);
        try (Slipring slipring = Slipring.connect(directory)) {
            AttachedTopic topic = (AttachedTopic) slipring.attach("failing");
            LastValueTable table = new LastValueTable(topic.shared());
            // Client 1 is a publisher, so the keeper takes the table for damaged.
            assertThat(table.succeed(0, 1)).isTrue();
            topic.keepLastValues();
            Await.until(
                    "the keeper to end",
                    () -> Thread.getAllStackTraces().keySet().stream()
                            .noneMatch(thread -> thread.getName().equals("slipring-last-values-failing")));
            assertThat(table.succeed(1, 0)).isTrue();
            topic.publisher().publish(1, new byte[1], Await.PATIENCE);

            Await.until("the table to be written", () -> {
                topic.keepLastValues();
                return table.position() == 1;
            });
        }
    }
}
