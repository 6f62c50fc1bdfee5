package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.inspect.Checker;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A small topic with no broker, and child JVMs. After each test they are killed, and the topic must be sound. */
abstract class ProcessTest {
    static final TopicOptions SMALL = TopicOptions.defaults()
            .cells(64)
            .arenaBytes(64 << 10)
            .maxPublishers(24)
            .maxSubscriptions(24);

    /** Enough messages to go round the ring and the arena many times. */
    static final int MANY = 1000;

    @TempDir
    Path root;

    Path directory;
    Slipring slipring;

    private final List<Child> children = new ArrayList<>();
    private Topic topic;

    @BeforeEach
    void createTopic() {
        directory = root.resolve("topics");
        create(Puppet.TOPIC, SMALL);
        slipring = Slipring.connect(directory);
    }

    @AfterEach
    void everythingComesBack() {
        children.forEach(Child::kill);
        slipring.close();
        assertSound();
    }

    void create(String name, TopicOptions options) {
        new TopicStore(directory).create(name, options, Sharing.PRIVATE);
    }

    /** Attaches on first use. Until then this JVM cleans up after nobody. */
    Topic topic() {
        if (topic == null) {
            topic = slipring.attach(Puppet.TOPIC);
        }
        return topic;
    }

    TopicStats stats() {
        return slipring.stats(Puppet.TOPIC);
    }

    /** Runs recovery too. */
    void assertSound() {
        assertThat(Checker.check(new TopicDirectory(directory), Puppet.TOPIC).problems())
                .isEmpty();
    }

    Remote puppet(String... commands) throws IOException, InterruptedException {
        return start(new ProcessBuilder(Child.javaCommand(Puppet.class, directory)))
                .run(commands);
    }

    /** Starts a puppet through a command that runs its remaining arguments. */
    Remote puppetUnder(List<String> wrapper, Path topics) throws IOException {
        List<String> command = new ArrayList<>(wrapper);
        command.addAll(Child.javaCommand(Puppet.class, topics));
        return start(new ProcessBuilder(command));
    }

    /** Returns a wrapper under which a command alone sees a file system of some size at a directory. */
    static List<String> onTmpfs(String size, Path mount) throws InterruptedException {
        String script = "mount -t tmpfs -o size=" + size + " small \"$0\" && exec \"$@\"";
        List<String> wrapper = List.of("unshare", "--mount", "sh", "-c", script, mount.toString());
        require("a mount namespace", wrapper);
        return wrapper;
    }

    Remote start(ProcessBuilder builder) throws IOException {
        Child child = Child.start(builder);
        children.add(child);
        return new Remote(child);
    }

    static void publish(Publisher publisher, int firstTag, int count) throws InterruptedException {
        for (int tag = firstTag; tag < firstTag + count; tag++) {
            publisher.publish(tag, Payloads.of(tag), Await.PATIENCE);
        }
    }

    /** Publishes tags from 0 until there is no room, and returns how many fitted. */
    static int fill(Publisher publisher) {
        int tag = 0;
        while (tag < MANY && publisher.tryPublish(tag, Payloads.of(tag)) != Publisher.BACK_PRESSURED) {
            tag++;
        }
        assertThat(tag).as("messages before the publisher was held back").isLessThan(MANY);
        return tag;
    }

    /** Publishes tags from 0 to {@link #MANY}, which must be all that the subscription gets. */
    static void relayMany(Publisher publisher, Subscription subscription) throws InterruptedException {
        for (int tag = 0; tag < MANY; tag++) {
            publish(publisher, tag, 1);
            assertThat(available(subscription)).containsExactly(tag);
        }
    }

    static List<Integer> available(Subscription subscription) {
        List<Integer> tags = new ArrayList<>();
        subscription.poll(message -> tags.add(Payloads.verify(message)), Integer.MAX_VALUE);
        return tags;
    }

    static List<Integer> tags(int first, int count) {
        return IntStream.range(first, first + count).boxed().toList();
    }

    /** Waits until a subscriber has got as far as making the socket that it sleeps on. */
    void awaitSleepers(int count) {
        Await.until(
                "sleepers",
                () -> files().stream().filter(name -> name.endsWith(".sock")).count() == count);
    }

    List<String> files() {
        return List.of(directory.toFile().list());
    }

    /** Skips the test unless a command works here. Where the variable CI is set, it fails the test instead. */
    static void require(String what, List<String> wrapper) throws InterruptedException {
        List<String> command = new ArrayList<>(wrapper);
        command.add("true");
        String failure;
        try (Child probe = Child.start(new ProcessBuilder(command))) {
            if (probe.waitFor() == 0) {
                return;
            }
            failure = probe.errors();
        } catch (IOException e) {
            failure = e.getMessage();
        }
        String reason = "this test needs " + what + ": " + failure.strip();
        if (!System.getenv().getOrDefault("CI", "").isEmpty()) {
            fail(reason);
        }
        Assumptions.abort(reason);
    }
}
