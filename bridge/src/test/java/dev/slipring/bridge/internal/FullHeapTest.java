package dev.slipring.bridge.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An end whose heap is full for a second. */
class FullHeapTest extends Hosts {
    private static Object[] ballast;

    /** Runs an end. On a line of input it fills the heap for a second, and prints a line before and after. */
    public static void main(String[] arguments) throws Exception {
        new Thread(() -> KillTest.main(arguments)).start();
        FileOutputStream out = new FileOutputStream(FileDescriptor.out);
        out.write('\n');
        Thread.sleep(0);
        System.in.read();
        int length = 1 << 16;
        while (length > 0) {
            try {
                Object[] more = new Object[length];
                more[0] = ballast;
                ballast = more;
            } catch (OutOfMemoryError full) {
                length /= 4;
            }
        }
        out.write('\n');
        Thread.sleep(1000);
        ballast = null;
    }

    @ParameterizedTest
    @ValueSource(strings = {"source", "copy"})
    void endGoesOnOrSaysWhyNotAndNothingIsLostOrRepeated(String starved) throws Exception {
        Topic source = topic("source", SMALL);
        Topic copy = topic("copy", SMALL);
        Address address = freeAddress();
        Subscription reader = copy.subscribe();
        Publisher publisher = source.publisher();
        List<String> command = Child.javaCommand(FullHeapTest.class, directory, starved, address);
        command.add(1, "-Xmx24m");
        Child end = closedLater(Child.start(new ProcessBuilder(command)));
        if (starved.equals("source")) {
            receive(copy, address);
        } else {
            send(source, Destination.durable(address));
        }
        end.readLine();
        publishTags(publisher, 0, 10);
        assertThat(read(reader, 10)).isEqualTo(tags(0, 10));

        end.writeLine("");
        end.readLine();
        // Longer than either end's buffer, which must grow.
        byte[] large = new byte[16_000];
        assertThat(publisher.tryPublish(10, large)).isNotNegative();
        publishTags(publisher, 11, 20);
        Await.until(
                "the end to go on or exit",
                () -> keptTags(copy).size() >= 20 || !end.process().isAlive());
        if (!end.process().isAlive()) {
            end.waitFor();
            // The JVM never again runs code that it first tried to link while the heap was full.
            assertThat(end.errors())
                    .containsPattern("the bridge of topic '.*' failed: .*(BootstrapMethod|NoClassDefFound)Error");
            closedLater(Child.java(KillTest.class, directory, starved, address));
        }
        assertThat(read(reader, 1)).containsExactly(line(10, large, 0, 1));
        assertThat(read(reader, 9)).isEqualTo(tags(11, 20));
    }
}
