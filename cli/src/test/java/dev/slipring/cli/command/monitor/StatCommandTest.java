package dev.slipring.cli.command.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.cli.Main;
import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.os.Platform;
import dev.slipring.testing.Child;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/** {@code stat} and {@code check}. */
class StatCommandTest extends OperatorFixture {
    private Topic heldBack() throws InterruptedException {
        Topic topic = create("t");
        topic.subscribe(SubscriptionOptions.durable("audit")).close();
        publish(topic, 8);
        topic.subscribe();
        return topic;
    }

    @Test
    void statSaysWhoHoldsPublishersBack() throws InterruptedException {
        heldBack();
        assertThat(run("stat").succeeds().out())
                .contains("head 0, write 8, tail 8; 8 of 8 cells unread")
                .contains("held back  by durable subscription 'audit' (held by nobody, 8 behind)")
                .containsPattern("durable +audit +0 +8 +0 +100% ")
                .containsPattern("3 +subscriber +" + ProcessHandle.current().pid() + " +alive");
    }

    @Test
    void jsonHasTheDocumentedFields() throws Exception {
        Topic topic = heldBack();
        String expected = """
                {"name":"t","id":"%s","fileBytes":%d,"cells":8,"arenaBytes":65536,"maxMessageLength":16384,
                "maxPublishers":128,"maxSubscriptions":128,"maxRetained":64,"lastValueKeys":0,"lastValueBytes":0,
                "head":0,"write":8,"tail":8,
                "arenaUsedBytes":0,"arenaPinnedBytes":0,"attaches":3,"revocations":0,"recoveries":0,
                "clients":[{"serial":3,"slot":129,"role":"subscriber","pid":%d,"alive":true}],"subscriptions":[
                {"kind":"durable","name":"audit","position":0,"lag":8,"leases":0,"holders":[],
                "holdsPublishersBack":true,"fillRatio":1.0},
                {"kind":"lossless","name":"","position":8,"lag":0,"leases":0,"holders":[3],
                "holdsPublishersBack":false,"fillRatio":0.0}],"cellSize":64,"staleLastValues":0}
                """.replace("\n", "");
        assertThat(run("stat", "t", "--json").succeeds().lines())
                .containsExactly(expected.formatted(
                        HexFormat.of().toHexDigits(topic.id()),
                        Files.size(directory.resolve("t.topic")),
                        ProcessHandle.current().pid()));
    }

    @Test
    void groupShowsItsFailingJobsRetriesAndDrops() throws InterruptedException {
        Topic topic = create("t");
        Subscription worker = topic.subscribe(
                SubscriptionOptions.group("workers").maxBackoff(Duration.ZERO).dropAfter(2));
        publish(topic, 1);
        MessageHandler failing = message -> fail("no database");
        assertThatThrownBy(() -> worker.poll(failing, 1)).hasMessage("no database");
        assertThat(run("stat").succeeds().out())
                .contains("group 'workers': 1 waiting to be retried, 0 retries, 0 dead letters, 0 drops");

        assertThatThrownBy(() -> worker.poll(failing, 1)).hasMessage("no database");
        worker.poll(failing, 1);
        assertThat(run("stat", "--json").succeeds().out())
                .contains("\"failingJobs\":0,\"atRetryLimit\":false,\"retries\":1,\"deadLetters\":0,\"drops\":1}");
    }

    @Test
    void damagedTopicDoesNotHideTheOthers() throws IOException {
        createDamaged("a");
        create("b");

        Run text = run("stat").exits(Exit.FAILED);
        assertThat(text.out()).startsWith("b\n");
        assertThat(text.err()).contains("topic 'a'");
        assertThat(run("stat", "--json").exits(Exit.FAILED).out())
                .startsWith("[{\"name\":\"a\",\"error\":\"topic 'a'")
                .contains("},{\"name\":\"b\",\"id\":");
    }

    @Test
    void permissionToReadIsEnough() throws Exception {
        heldBack();
        List<String> command = Child.javaCommand(Main.class, "stat", "t", "--dir", directory);
        if (Platform.userId() == 0) {
            assumeTrue(Files.isExecutable(Path.of("/usr/bin/setpriv")), "root needs setpriv to heed permissions");
            command.addAll(0, List.of("setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"));
        }
        for (File file : directory.toFile().listFiles()) {
            assertThat(file.setReadOnly()).isTrue();
        }
        try (Child stat = Child.start(new ProcessBuilder(command))) {
            assertThat(stat.waitFor()).as(stat::errors).isZero();
            assertThat(stat.readAll()).anyMatch(line -> line.matches(" +3 +subscriber .* alive"));
        }
    }

    @Test
    void missingDirectoryHasNoTopicsAndIsNotCreated() {
        Path missing = directory.resolve("missing");
        assertThat(Run.in(missing, "stat", "--json").succeeds().out()).isEqualTo("[]\n");
        assertThat(Run.in(missing, "stat", "t").exits(Exit.FAILED).err()).contains("no topic 't'");
        assertThat(missing).doesNotExist();
    }

    @Test
    void controlCharactersOfAPathAreEscapedInJson() {
        assertThat(Run.in(directory.resolve("a\"\033[2J\177"), "stat", "t", "--json")
                        .exits(Exit.FAILED)
                        .out())
                .contains("a\\\"\\u001B[2J\\u007F");
    }

    @Test
    void checkPassesASoundTopicAndFailsOneWithADamagedCell() throws Exception {
        Topic topic = heldBack();
        assertThat(run("check", "t", "--json").succeeds().out())
                .isEqualTo("{\"name\":\"t\",\"ok\":true,\"leakedSlots\":0,\"leakedPages\":0,\"leakedCells\":0,"
                        + "\"problems\":[]}\n");

        byte[] garbage = new byte[64];
        Arrays.fill(garbage, (byte) 0x55);
        try (RandomAccessFile file =
                new RandomAccessFile(directory.resolve("t.topic").toFile(), "rw")) {
            file.seek(new TopicLayout(topic.options()).ring().cellsOffset() + 64);
            file.write(garbage);
        }

        assertThat(run("check", "t").exits(Exit.FAILED).out()).startsWith("topic 't' is not sound:\n  ");
        assertThat(run("check", "t", "--json").exits(Exit.FAILED).out()).contains("\"ok\":false", "\"problems\":[\"");
    }
}
