package dev.slipring.broker.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.broker.internal.BrokerSettings.DeclaredTopic;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class StandaloneBrokerTest extends Fixture {
    private static final String SELF = "process " + ProcessHandle.current().pid();

    /** Holds a publisher until it is killed. */
    public static void main(String[] arguments) throws IOException {
        Slipring.connect(Path.of(arguments[0])).attach("t").publisher();
        System.out.println("attached");
        System.in.read();
    }

    private StandaloneBroker start() {
        return StandaloneBroker.start(BrokerSettings.plain(directory));
    }

    private StandaloneBroker startDeclaring(List<DeclaredTopic> topics) {
        return StandaloneBroker.start(
                new BrokerSettings(directory, Sharing.PRIVATE, topics, null, false, null, List.of()));
    }

    private static void runUntil(StandaloneBroker broker, String what, BooleanSupplier condition) {
        Await.until(what, () -> {
            broker.round();
            return condition.getAsBoolean();
        });
    }

    @Test
    void pausedBrokerKeepsItsDirectoryAndKilledOneDoesNot() throws Exception {
        try (Child first = Child.start(withoutOptionalLibraries(Child.javaCommand(BrokerMain.class, directory)))) {
            assertThat(first.readLine()).isEqualTo("ready");
            first.signal("STOP");
            assertThatThrownBy(this::start).hasMessageContaining("another broker is running in " + directory);

            first.kill();
            assertThat(BrokerLock.isHeld(directory)).isFalse();
            try (StandaloneBroker second = start()) {
                assertThat(BrokerLock.isHeld(directory)).isTrue();
            }
        }
    }

    /** A broker without options must load none of them. */
    private static ProcessBuilder withoutOptionalLibraries(List<String> command) {
        int at = command.indexOf("-cp") + 1;
        List<String> entries = new ArrayList<>(List.of(command.get(at).split(File.pathSeparator)));
        assertThat(entries.removeIf(entry -> entry.matches(".*/(openhft|jnr|prometheus)/.*\\.jar")))
                .isTrue();
        command.set(at, String.join(File.pathSeparator, entries));
        return new ProcessBuilder(command);
    }

    @Test
    void brokerWhoseLockFileIsDeletedStops() throws IOException {
        try (StandaloneBroker broker = start()) {
            Files.delete(directory.resolve(".broker.lock"));
            assertThatThrownBy(broker::run).hasMessageContaining("was deleted or replaced");
        }
    }

    @Test
    void declaredTopicWithAnotherGeometryIsReportedAndKept() {
        create("old");
        long id = slipring.stats("old").id();
        List<DeclaredTopic> topics = List.of(
                new DeclaredTopic("old", SMALL.cells(16), "file:2"),
                new DeclaredTopic("new", SMALL.cells(32), "file:4"));

        startDeclaring(topics).close();

        assertThat(log).anyMatch(line -> line.matches("ERROR file:2: topic 'old' .* has 8 cells.* for 16 cells.*"));
        assertThat(slipring.stats("old").id()).isEqualTo(id);
        assertThat(slipring.stats("new").options()).isEqualTo(SMALL.cells(32));
    }

    @Test
    void declaredTopicIsCreatedAgainWhenDeleted() {
        try (StandaloneBroker broker = startDeclaring(List.of(new DeclaredTopic("t", SMALL.cells(32), "file:2")))) {
            long id = slipring.stats("t").id();
            store.delete("t", false);
            broker.round();

            assertThat(slipring.stats("t").id()).isNotEqualTo(id);
            assertThat(slipring.stats("t").options()).isEqualTo(SMALL.cells(32));
            assertThat(log).endsWith("WARN t: created again, empty, because file:2 declares it", "INFO t: supervising");
        }
    }

    @Test
    void forgottenSubscriptionIsLoggedOnceAndSoIsItsEnd() {
        create("t");
        Topic topic = slipring.attach("t");
        topic.subscribe(SubscriptionOptions.durable("audit")).close();
        try (StandaloneBroker broker = start()) {
            fill(topic, 1);
            broker.round();
            assertThat(logged("WARN")).as("after a single reading").isFalse();
            for (int round = 0; round < 3 * TroubleLog.QUIET_READINGS; round++) {
                broker.round();
            }
            assertThat(log)
                    .filteredOn(line -> line.startsWith("WARN"))
                    .singleElement()
                    .asString()
                    .contains("t: durable subscription 'audit' holds publishers back (100% full, 8 behind, held by")
                    .endsWith("slipring subscription delete t audit");

            topic.deleteSubscription("audit");
            runUntil(broker, "the end", () -> logged("INFO t: durable subscription 'audit' no longer holds"));
        }
    }

    @Test
    void nearlyFullSubscriptionAndFailingJobsAreLogged() throws InterruptedException {
        create("t");
        Topic topic = slipring.attach("t");
        topic.subscribe(SubscriptionOptions.durable("audit")).close();
        Subscription worker = topic.subscribe(SubscriptionOptions.group("workers"));
        Publisher publisher = topic.publisher();
        for (int i = 0; i < 7; i++) {
            publisher.publish(0, new byte[1], Await.PATIENCE);
        }
        assertThatThrownBy(() -> worker.poll(message -> fail("no database"), 1)).hasMessage("no database");
        try (StandaloneBroker broker = start()) {
            broker.round();
            assertThat(logged("WARN t: durable subscription 'audit' is nearly full (87% full"))
                    .isTrue();
            assertThat(logged("WARN t: group 'workers' has 1 failing job. List them with"))
                    .isTrue();
        }
    }

    @Test
    void staleLastValuesAreLoggedUntilTheyArePublishedAgain() throws InterruptedException {
        store.create("t", SMALL.lastValues(4), Sharing.PRIVATE);
        Publisher publisher = slipring.attach("t").publisher();
        try (StandaloneBroker broker = start()) {
            publisher.publish(1, new byte[1], Await.PATIENCE);
        }
        for (int i = 0; i < 20; i++) {
            publisher.publish(2, new byte[1], Await.PATIENCE);
        }
        try (StandaloneBroker broker = start()) {
            runUntil(broker, "the warning", () -> logged("WARN t: the last-value table has 1 stale value."));
            publisher.publish(1, new byte[1], Await.PATIENCE);
            runUntil(broker, "the end", () -> logged("INFO t: the last-value table has no more stale values"));
        }
    }

    @Test
    void clientsOfATopicCreatedLaterAreLogged() {
        try (StandaloneBroker broker = start()) {
            create("t");
            broker.round();
            Topic topic = slipring.attach("t");
            Publisher publisher = topic.exclusivePublisher();
            topic.subscribe(SubscriptionOptions.durable("audit"));
            broker.round();
            publisher.close();
            topic.subscribe().close();
            broker.round();
            broker.round();
        }
        assertThat(log)
                .endsWith(
                        "INFO t: supervising",
                        "INFO t: exclusive publisher (client 1, " + SELF + ") attached",
                        "INFO t: durable subscriber 'audit' (client 2, " + SELF + ") attached",
                        "INFO t: 1 client attached briefly",
                        "INFO t: exclusive publisher (client 1, " + SELF + ") detached");
    }

    @Test
    void deadClientIsCleanedUpAfterWithNobodyElseAttached() throws Exception {
        create("t");
        try (StandaloneBroker broker = start();
                Child client = Child.java(StandaloneBrokerTest.class, directory)) {
            client.readLine();
            broker.round();
            client.kill();
            runUntil(broker, "the recovery", () -> logged("recovered"));

            assertThat(logged("WARN t: publisher (client 1, process "
                            + client.process().pid() + ") died"))
                    .isTrue();
            assertThat(slipring.stats("t").clients()).isEmpty();
        }
    }

    @Test
    void lastValuesAreKeptOnceASlotIsFree() {
        store.create("t", SMALL.lastValues(4).maxSubscriptions(1), Sharing.PRIVATE);
        Topic topic = slipring.attach("t");
        topic.subscribe();
        try (StandaloneBroker broker = start()) {
            broker.round();
            assertThat(log)
                    .filteredOn(line -> line.startsWith("WARN t: cannot keep last values"))
                    .hasSize(1);

            topic.close();
            broker.round();
            assertThat(log).contains("INFO t: keeping last values", "INFO t: broker (client 2, " + SELF + ") attached");
        }
    }

    @Test
    void brokerMakesWayForAResizeUnlessOthersUseTheTopic() {
        store.create("t", SMALL.lastValues(4), Sharing.PRIVATE);
        try (StandaloneBroker broker = start()) {
            CompletableFuture<?> resize =
                    CompletableFuture.runAsync(() -> store.rebuild("t", options -> options.cells(256)));
            runUntil(broker, "the resize", resize::isDone);
            resize.join();
            broker.round();
            assertThat(slipring.stats("t").options().cells()).isEqualTo(256);
            assertThat(slipring.stats("t").clients()).hasSize(1);

            slipring.attach("t").publisher();
            assertThatThrownBy(() -> store.rebuild("t", options -> options.cells(512)))
                    .hasMessageContaining("a publisher");
            broker.round();
            assertThat(slipring.stats("t").clients()).hasSize(2);
            assertThat(log).containsOnlyOnce("INFO t: leaving it while it is rebuilt");
        }
    }

    @Test
    void replacedTopicIsFollowed() {
        create("t");
        try (StandaloneBroker broker = start()) {
            store.delete("t", false);
            create("t");
            slipring.attach("t").publisher();
            runUntil(broker, "the new topic's client", () -> logged("t: publisher (client 1"));
            assertThat(logged("WARN topic 't' ")).isTrue();
        }
    }

    @Test
    void deletedTopicGivesBackItsMemoryAndSideFiles() throws IOException {
        Path maps = Path.of("/proc/self/maps");
        assumeTrue(Files.exists(maps), "needs /proc");
        Path file = create("t").toRealPath();
        try (StandaloneBroker broker = start()) {
            assertThat(read(maps)).contains(file.toString());
            Files.delete(file);
            broker.round();

            assertThat(log).contains("INFO topic 't' was deleted");
            assertThat(directory.toFile().list()).containsExactly(".broker.lock");
            assertThat(read(maps)).doesNotContain(file.toString());
        }
    }

    private static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Test
    void damagedTopicIsReportedOnceAndPickedUpWhenMended() throws IOException {
        Files.writeString(directory.resolve("bad.topic"), "not a topic");
        create("good");
        try (StandaloneBroker broker = start()) {
            for (int round = 0; round < 50; round++) {
                broker.round();
            }
            assertThat(log)
                    .filteredOn(line -> line.startsWith("ERROR bad: not supervised"))
                    .hasSize(1);
            assertThat(log).contains("INFO good: supervising");

            store.delete("bad", true);
            create("bad");
            broker.round();
            assertThat(log).contains("INFO bad: supervising");
        }
    }

    @Test
    void topicTruncatedUnderTheBrokerDoesNotEndIt() throws Exception {
        store.create("t", SMALL.lastValues(4), Sharing.PRIVATE);
        Path file = directory.resolve("t.topic");
        try (StandaloneBroker broker = start()) {
            // A CAS on a truncated mapping ends the JVM, and the keeper makes some until it sleeps.
            Await.until("the keeper's sleep", StandaloneBrokerTest::isKeeperInSelector);
            Files.write(file, new byte[0]);
            // The JVM may raise the fault anywhere in this round, or in the sleep before the next.
            for (int round = 0; round < 3; round++) {
                broker.roundAfter(1);
            }
            assertThat(logged("ERROR t: not supervised")).isTrue();
            create("next");
            broker.round();
            assertThat(log).contains("INFO next: supervising");
        }
    }

    private static boolean isKeeperInSelector() {
        return Thread.getAllStackTraces().entrySet().stream()
                .filter(thread -> thread.getKey().getName().equals("slipring-last-values-t"))
                .flatMap(thread -> Stream.of(thread.getValue()))
                .anyMatch(frame -> frame.getMethodName().equals("doSelect"));
    }

    @Test
    void draftOfADeadCreatorIsDeleted() throws IOException {
        Path draft = Files.write(directory.resolve(".draft-1234"), new byte[4096]);
        start().close();
        assertThat(draft).doesNotExist();
    }
}
