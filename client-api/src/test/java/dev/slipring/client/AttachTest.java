package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AttachTest extends TopicFixture {
    /** Run without the flag. */
    public static void main(String[] arguments) {
        Slipring.connect(Path.of(arguments[0]));
    }

    @Test
    void missingJvmFlagIsNamedByTheFirstCall() throws Exception {
        List<String> command = Child.javaCommand(AttachTest.class, directory);
        command.remove(Child.ADD_OPENS);
        try (Child child = Child.start(new ProcessBuilder(command))) {
            assertThat(child.waitFor()).isOne();
            assertThat(child.errors()).contains("--add-opens java.base/jdk.internal.misc=ALL-UNNAMED");
        }
    }

    @Test
    void attachCanWaitForATopicToAppear() throws Exception {
        assertFails(() -> slipring.attach("t"), Reason.NOT_FOUND, "'t'", directory.toString());
        assertFails(() -> slipring.attach("t", Duration.ofMillis(2)), Reason.TIMED_OUT, "'t'");
        Future<Topic> waiting = inThread(() -> slipring.attach("t", PATIENCE));
        assertThat(create(SMALL).id()).isEqualTo(waiting.get().id());
        assertThat(waiting.get().options()).isEqualTo(SMALL);
        assertThat(slipring.topics()).containsExactly("t");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ".", "..", "../t", "/etc/t", "a/b", "-t", "a b", "a\u001b[2J", "ä", "a\0"})
    void nameThatCouldLeaveTheDirectoryIsRefused(String name) {
        assertThatThrownBy(() -> create(name, SMALL))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("not a valid topic name")
                .hasMessageNotContaining("\u001b");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void capacitiesAreRoundedUpOrRefused() {
        assertThat(SMALL.cells(1000).cells()).isEqualTo(1024);
        assertThat(SMALL.arenaBytes(100_000).arenaBytes()).isEqualTo(128 << 10);
        assertThatThrownBy(() -> SMALL.cells(7)).hasMessageContaining("from 8 to 8388608, not 7");
        assertThatThrownBy(() -> SMALL.cells((1L << 32) + 16)).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> SMALL.arenaBytes((1L << 30) + 1)).hasMessageContaining("64 KiB to 1 GiB");
        assertThatThrownBy(() -> SMALL.maxPublishers(0)).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void fileThatIsNoUsableTopicIsRefusedAndLeftAsItIs() throws IOException {
        create(SMALL).close();
        byte[] good = Files.readAllBytes(directory.resolve("t.topic"));
        assertRefused(new byte[0], Reason.DAMAGED, "is an empty file");
        assertRefused("hello\n".getBytes(UTF_8), Reason.DAMAGED, "is not a topic file");
        assertRefused(Arrays.copyOf(good, 100), Reason.DAMAGED, "is truncated");
        assertRefused(Arrays.copyOf(good, good.length - 1), Reason.DAMAGED, "is truncated");
        good[24]++;
        assertRefused(good, Reason.DAMAGED, "checksum");
        good[8] = 3;
        assertRefused(good, Reason.NEWER_FORMAT, "format version 3");
    }

    private void assertRefused(byte[] content, Reason reason, String words) throws IOException {
        Path file = Files.write(directory.resolve("bad.topic"), content);
        assertFails(() -> slipring.attach("bad"), reason, "topic 'bad'", words);
        assertFails(() -> slipring.stats("bad"), reason, "topic 'bad'", words);
        assertThat(file).hasBinaryContent(content);
    }

    @Test
    void copyOfATopicInUseOpensWholeWithItsClientsDead() throws IOException {
        Topic original = create(SMALL);
        original.subscribe();
        Subscription durable = original.subscribe(SubscriptionOptions.durable("d"));
        publish(original.exclusivePublisher(), 0, 5, 1000);
        poll(durable, 2);
        Files.copy(directory.resolve("t.topic"), directory.resolve("copy.topic"));

        Topic copy = slipring.attach("copy");
        assertThat(pollAll(copy.subscribe(SubscriptionOptions.durable("d")))).containsExactly(2, 3, 4);
        publish(copy.publisher(), 0, 16, 0);
        assertThat(copy.stats().recoveries()).isEqualTo(3);
        assertThat(original.stats().clients()).hasSize(3).allMatch(TopicStats.Client::alive);
    }

    @Test
    void closingTheConnectionClosesAllThatCameFromIt() {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Claim claim = topic.publisher().tryClaim(1000);
        slipring.close();
        assertThatThrownBy(() -> pollAll(subscription)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> claim.tryCommit(0)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(topic::publisher).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> slipring.attach("t")).isInstanceOf(IllegalStateException.class);
        assertThat(slipring.stats("t").clients()).isEmpty();
        assertThat(slipring.stats("t").arenaUsedBytes()).isZero();
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void preTouchMapsTheWholeFileAndChangesNothing() throws IOException {
        Topic topic = create(TopicOptions.defaults());
        publish(topic.publisher(), 0, 3, 100);
        Path file = directory.resolve("t.topic").toRealPath();
        assertThat(mappedBytes(file)).isLessThan(Files.size(file));

        topic.preTouch();

        assertThat(mappedBytes(file)).isEqualTo(Files.size(file));
        assertThat(pollAll(topic.subscribe(SubscriptionOptions.lossless().fromEarliest())))
                .containsExactly(0, 1, 2);
        topic.close();
        assertThatThrownBy(topic::preTouch).isInstanceOf(IllegalStateException.class);
    }

    /** Returns the most that any one mapping of the file has in this process's page tables. */
    private static long mappedBytes(Path file) throws IOException {
        long most = 0;
        boolean ours = false;
        for (String line : Files.readAllLines(Path.of("/proc/self/smaps"), ISO_8859_1)) {
            ours |= line.endsWith(file.getParent().getFileName() + "/" + file.getFileName());
            if (ours && line.startsWith("Rss:")) {
                most = Math.max(most, 1024 * Long.parseLong(line.replaceAll("\\D", "")));
                ours = false;
            }
        }
        return most;
    }
}
