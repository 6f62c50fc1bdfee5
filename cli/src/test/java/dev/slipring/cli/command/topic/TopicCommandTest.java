package dev.slipring.cli.command.topic;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The commands that change a directory, and {@code drain}. */
class TopicCommandTest extends OperatorFixture {
    @Test
    void everyOptionReachesTheTopic() {
        String command =
                "topic create t --cells 100 --arena 1m --max-publishers 2 --max-subscriptions 3 --max-retained 4"
                        + " --last-values 5 --value-size 1k";
        run((Object[]) command.split(" ")).succeeds();

        assertThat(slipring.stats("t").options())
                .isEqualTo(TopicOptions.defaults()
                        .cells(128)
                        .arenaBytes(1 << 20)
                        .maxPublishers(2)
                        .maxSubscriptions(3)
                        .maxRetained(4)
                        .lastValues(5, 1024));
    }

    @Test
    void creatingAgainFailsOnlyWithAnotherGeometry() {
        long id = create("t").id();
        assertThat(create("t").id()).isEqualTo(id);
        assertThat(run("topic", "create", "t").exits(Exit.FAILED).err()).contains("another geometry");
    }

    @ParameterizedTest
    @CsvSource({
        "../t, --cells=8, not a valid topic name",
        "t, --cells=7, from 8 to 8388608",
        "t, --arena=2g, from 64 KiB to 1 GiB",
        "t, --arena=lots, not a size",
        "t, --max-publishers=0, from 1 to 1024",
        "t, --value-size=64, needs last-values",
        "t, --share-group=no-such-group, no Unix group"
    })
    void badInputCreatesNothing(String name, String option, String message) {
        assertThat(run("topic", "create", name, option).exits(Exit.USAGE).err()).contains(message);
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void sharedTopicIsOpenToTheGroup() throws IOException {
        String group = Files.readAttributes(directory, PosixFileAttributes.class)
                .group()
                .getName();
        Path shared = directory.resolve("shared");
        Run.in(shared, "topic", "create", "t", "--arena=64k", "--share-group", group)
                .succeeds();

        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(shared.resolve("t.topic"))))
                .isEqualTo("rw-rw----");
    }

    @Test
    void listShowsGoodTopicsBesideADamagedOne() throws IOException {
        createDamaged("a");
        create("b").publisher();

        Run list = run("topic", "list").exits(Exit.FAILED);

        assertThat(list.lines()).hasSize(2).last().asString().matches("b +8 +64 KiB +0 +[0-9]+ KiB +1 +0");
        assertThat(list.err()).contains("topic 'a'");
    }

    @Test
    void deletingATopicInUseOrDamagedNeedsForce() throws IOException {
        create("used").subscribe();
        createDamaged("damaged");
        create("idle");

        for (String name : new String[] {"used", "damaged"}) {
            assertThat(run("topic", "delete", name).exits(Exit.FAILED).err()).contains("--force");
            assertThat(slipring.topics()).contains(name);
            run("topic", "delete", name, "--force").succeeds();
        }
        run("topic", "delete", "idle").succeeds();

        assertThat(directory).isEmptyDirectory();
        assertThat(run("topic", "delete", "idle").exits(Exit.FAILED).err()).contains("no topic 'idle'");
    }

    @Test
    void namedSubscriptionIsListedAndDeletedOnceNobodyHoldsIt() throws InterruptedException {
        Topic topic = create("t");
        topic.subscribe();
        Subscription audit = topic.subscribe(SubscriptionOptions.durable("audit"));
        publish(topic, 3);

        run("subscription", "delete", "t", "audit").exits(Exit.FAILED);
        audit.close();
        assertThat(run("subscription", "list").succeeds().lines())
                .containsExactly(
                        "TOPIC  NAME   KIND     POSITION  LAG  STATE",
                        "t      audit  durable         0    3  held by nobody; will hold publishers back");

        run("subscription", "delete", "t", "audit").succeeds();
        assertThat(run("subscription", "list", "t").succeeds().out()).isEmpty();
    }

    @Test
    void drainSaysWhoIsBehindAndEndsWhenTheyHaveCaughtUp() throws InterruptedException {
        Topic topic = create("t");
        Subscription workers = topic.subscribe(SubscriptionOptions.group("workers"));
        publish(topic, 3);

        assertThat(run("drain", "t", "--timeout", "1ms").exits(Exit.TIMED_OUT).err())
                .contains("group 'workers'");
        try (Run drain = run("drain", "t").start()) {
            assertThat(workers.poll(message -> {}, 3)).isEqualTo(3);
            drain.succeeds();
        }
    }
}
