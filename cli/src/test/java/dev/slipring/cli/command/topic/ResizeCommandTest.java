package dev.slipring.cli.command.topic;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.LastValues.Status;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResizeCommandTest extends OperatorFixture {
    private Run resize(String options) {
        return run((Object[]) ("topic resize t " + options).strip().split(" "));
    }

    private void createWith(String options) {
        run((Object[]) ("topic create t " + options).split(" ")).succeeds();
    }

    private void publish(int tag, String lines) {
        run("publish", "t", "--tag", tag).input(lines).succeeds();
    }

    @Test
    void whatIsNotGivenStays() {
        createWith("--cells 16 --cell-size 128 --arena 128k --max-publishers 3 --last-values 5 --value-size 40");
        TopicOptions before = slipring.stats("t").options();
        assertThat(before.cellSize()).isEqualTo(128);

        assertThat(resize("--cells 100 --last-values 9").succeeds().err()).contains("resized topic 't' to 128 cells");

        assertThat(slipring.stats("t").options()).isEqualTo(before.cells(128).lastValues(9, 40));
        assertThat(resize("--cells 128").succeeds().err()).contains("already has");
    }

    @ParameterizedTest
    @CsvSource({"'', what to change", "--cells 1, cells", "--cell-size 100, 512", "--value-size 8, last-values"})
    void wrongUsageIsSaidToBe(String options, String word) {
        createWith("--cells 8 --arena 64k");
        assertThat(resize(options).exits(Exit.USAGE).err()).contains(word);
    }

    @Test
    void onlyMessagesThatNobodyNeedsMakeWay() {
        createWith("--cells 32 --arena 64k");
        publish(0, "a\n".repeat(12) + "b\n".repeat(8));
        run("tail", "t", "--name", "audit", "--count", 12).succeeds();

        assertThat(resize("--cells 8").succeeds().err()).contains("12 oldest messages");

        assertThat(run("tail", "t", "--name", "audit", "--no-follow").succeeds().out())
                .isEqualTo("b\n".repeat(8));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "--cells 8             | 15 messages that subscription 'audit' has not read would not fit in 8 cells",
                "--arena 64k           | position 14 has 20000 bytes",
                "--arena 128k          | subscription 'audit' has not read would not fit in an arena of 128 KiB",
                "--max-subscriptions 1 | need --max-subscriptions 2",
                "--last-values 2       | Use --last-values 3",
                "--value-size 4        | Use --value-size 5"
            })
    void whatWouldNotFitIsNamedAndNothingChanges(String options, String message) throws IOException {
        createWith("--cells 32 --arena 1m --last-values 4");
        run("tail", "t", "--name", "audit", "--no-follow").succeeds();
        run("tail", "t", "--group", "workers", "--no-follow").succeeds();
        publish(1, "first\n");
        publish(2, "two\n");
        publish(3, ("x".repeat(20000) + "\n").repeat(13));

        assertRefused(options, message);
    }

    @Test
    void unfinishedJobThatWouldNotFitIsNamed() throws Exception {
        createWith("--cells 8 --arena 1m");
        publish(0, "x".repeat(20000));
        try (Topic topic = slipring.attach("t")) {
            topic.subscribe(SubscriptionOptions.group("workers"))
                    .poll(
                            message -> {
                                throw new IllegalStateException();
                            },
                            1,
                            Await.PATIENCE);
        } catch (IllegalStateException expected) {
            assertRefused("--arena 64k", "the unfinished jobs of group 'workers' would not fit");
        }
        assertThat(slipring.stats("t").subscriptions().get(0).leases()).isOne();
    }

    @Test
    void clientsAreNamedAndCarryOn() throws Exception {
        Topic topic = create("t");
        try (Subscription audit = topic.subscribe(SubscriptionOptions.durable("audit"))) {
            assertRefused(
                    "--cells 64",
                    "subscription 'audit' in process " + ProcessHandle.current().pid());

            publish(topic, 1);
            assertThat(audit.poll(message -> {}, 1)).isOne();
        }
        resize("--cells 64").succeeds();
    }

    @Test
    void valueThatWasTooLargeIsNotInventedByAWiderRow() {
        createWith("--cells 8 --arena 64k --last-values 2 --value-size 4");
        publish(1, "too large\n");
        publish(2, "ok\n".repeat(20));
        publish(3, "full\n");
        publish(2, "ok\n".repeat(20));

        resize("--last-values 100 --value-size 64").succeeds();
        publish(4, "now it fits\n");

        try (Topic topic = slipring.attach("t")) {
            assertThat(List.of(1, 2, 3, 4))
                    .map(topic.lastValues()::lookUp)
                    .containsExactly(Status.TOO_LARGE, Status.CURRENT, Status.TABLE_FULL, Status.CURRENT);
        }
        run("check", "t").succeeds();
    }

    @Test
    void standaloneBrokerMakesWayAndComesBack() {
        createWith("--cells 8 --arena 64k --last-values 2");
        try (Run broker = run("broker").start()) {
            Await.until("the broker", () -> !slipring.stats("t").clients().isEmpty());

            resize("--cells 64").succeeds();

            Await.until("its return", () -> !slipring.stats("t").clients().isEmpty());
        }
    }

    private void assertRefused(String options, String message) throws IOException {
        Path file = directory.resolve("t.topic");
        byte[] before = Files.readAllBytes(file);
        String[] files = directory.toFile().list();

        assertThat(resize(options).exits(Exit.FAILED).err()).contains("cannot resize topic 't'", message);

        assertThat(file).hasBinaryContent(before);
        assertThat(directory.toFile().list()).containsExactlyInAnyOrder(files);
    }
}
