package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.testing.Child;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Topics on the file systems that hosts have, each mounted where only the child sees it. */
class MountsTest extends ProcessTest {
    private static final int ROUNDS = 10;

    /** Creates, uses and deletes one topic at a time. Its handler wraps each payload if told to. */
    public static void main(String[] arguments) {
        Path directory = Path.of(arguments[0]);
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory)) {
            for (int round = 0; round < ROUNDS; round++) {
                broker.ensureTopic("t" + round, SMALL.arenaBytes(2 << 20));
                use(slipring.attach("t" + round), Boolean.parseBoolean(arguments[1]));
                broker.deleteTopic("t" + round, false);
            }
        }
        System.out.println("files left: " + directory.toFile().list().length);
    }

    private static void use(Topic attached, boolean wrap) {
        try (Topic topic = attached) {
            Subscription subscription = topic.subscribe();
            topic.publisher().tryPublish(Payloads.LARGE, Payloads.of(Payloads.LARGE));
            subscription.poll(
                    message -> Payloads.verify(
                            message.tag(), wrap ? new UnsafeBuffer(message.payload()) : message.payload()),
                    1);
        }
    }

    @ParameterizedTest
    @CsvSource({"false, -XX:+DisableExplicitGC", "true, -XX:-DisableExplicitGC"})
    void roomForOneTopicServesAnyNumberInTurn(boolean wrap, String flag) throws Exception {
        List<String> command = mounted("tmpfs", "size=3m");
        List<String> java = Child.javaCommand(MountsTest.class, mount(), wrap);
        java.addAll(1, List.of(flag, "-Xmn256m"));
        command.addAll(java);
        assertThat(start(new ProcessBuilder(command)).answer()).isEqualTo("files left: 0");
    }

    @ParameterizedTest
    @CsvSource({"ramfs, rw", "tmpfs, size=0"})
    void fileSystemThatReportsNoSizeTakesTopics(String type, String options) throws Exception {
        Remote user = puppetUnder(mounted(type, options), mount());
        user.run("broker", "create t 64", "publisher", "subscribe lossless", "publish 0 3");
        assertThat(user.ask("read 3")).isEqualTo(tags(0, 3).toString());
    }

    @ParameterizedTest
    @CsvSource({"hugetlbfs, rw, is on hugetlbfs", "tmpfs, ro, mounted read-only", "tmpfs, nr_inodes=1, out of inodes"})
    void fileSystemThatCannotWorkIsNamedAsTheCause(String type, String options, String cause) throws Exception {
        assertThat(puppetUnder(mounted(type, options), mount()).run("broker").ask("create t 64"))
                .contains("cannot create topic 't'", cause);
    }

    private Path mount() {
        return root.resolve("mount");
    }

    private List<String> mounted(String type, String options) throws Exception {
        Files.createDirectories(mount());
        String script = "mount -t " + type + " -o " + options + " none \"$0\" && exec \"$@\"";
        List<String> wrapper = new ArrayList<>(List.of("unshare", "--mount", "sh", "-c", script, "" + mount()));
        require(type + " in a mount namespace", wrapper);
        return wrapper;
    }
}
