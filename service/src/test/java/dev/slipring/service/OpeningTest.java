package dev.slipring.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.broker.Broker;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.testing.Await;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Creating, finding and deleting a service, and what others do to its files. */
class OpeningTest extends ServiceFixture {
    @Test
    void rivalsCreateOneService() throws Exception {
        List<Service> services = IntStream.range(0, 4)
                .mapToObj(n -> CompletableFuture.supplyAsync(
                        () -> Service.open(directory, NAME, ServiceOptions.defaults()),
                        task -> new Thread(task).start()))
                .toList()
                .stream()
                .map(opening -> closedLater(opening.join()))
                .toList();
        services.get(0).serve(ECHO);

        for (Service service : services) {
            assertThat(call(service.caller(), "hello")).isEqualTo("hello");
        }
        assertThat(closedLater(Slipring.connect(directory)).topics()).containsExactly(NAME);
        assertThat(stats())
                .extracting(ServiceStats::servers, ServiceStats::callers, ServiceStats::callsInFlight)
                .containsExactly(1, 4, 0);
    }

    @Test
    void plainTopicIsNoService() {
        closedLater(Broker.embedded(directory)).ensureTopic(NAME);

        assertThatThrownBy(this::open).isInstanceOf(SlipringException.class).hasMessageContaining("a plain topic");
        assertThat(ServiceStats.read(directory, NAME)).isEmpty();
    }

    @Test
    void maximumLengthIsFixedByWhoeverComesFirst() throws Exception {
        open(ServiceOptions.defaults().maxLength(64 << 20)).serve(ECHO);

        assertThat(open().maxLength()).isEqualTo(64 << 20);
        Caller caller = open().caller();
        assertThat(caller.maxInFlight()).isEqualTo(15);
        assertThat(caller.call(0, new byte[3 << 20], LONG)).hasSize(3 << 20);
        assertThatThrownBy(() -> open(ServiceOptions.defaults().maxLength(100)))
                .hasMessageContaining("exists with a maximum length of 67108864 bytes, not 100");
        assertThatThrownBy(() -> ServiceOptions.defaults().maxLength((64 << 20) + 1))
                .isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void serversMustAgreeOnIdempotenceAndCallersNeedNot() {
        open().caller();
        Server first = open(ServiceOptions.defaults().idempotent()).server(ECHO);
        assertThat(stats().idempotent()).isTrue();

        assertThatThrownBy(() -> open().server(ECHO)).hasMessageContaining("declared it idempotent");

        first.close();
        open().server(ECHO);
        assertThat(stats().idempotent()).isFalse();
    }

    @Test
    void serverWithItsOwnThreadCannotBePolled() {
        assertThatThrownBy(() -> open().serve(ECHO).poll(1)).hasMessageContaining("a thread of its own");
    }

    @Test
    void deletingTheTopicEndsCallsAndLeavesNoFile() throws Exception {
        Service service = open();
        service.server(ECHO);
        Caller caller = service.caller();
        CompletableFuture<byte[]> waiting = caller.callAsync(0, new byte[0], LONG);
        Await.until("the caller sleeps", () -> files().stream().anyMatch(file -> file.endsWith(".sock")));

        closedLater(Broker.embedded(directory)).deleteTopic(NAME, true);

        assertThat(failureOf(waiting).mayHaveRun()).isFalse();
        assertThatThrownBy(() -> call(caller, "more")).isInstanceOf(SlipringException.class);
        assertThat(files()).isEmpty();
    }

    @Test
    void callerWhoseFileIsDeletedIsToldAndHoldsUpNoOther() throws Exception {
        Service service = open();
        service.serve(ECHO);
        Caller robbed = service.caller();
        Files.delete(file(".calls"));

        CallException failure = failureOf(() -> call(robbed, "hello"));

        assertEnded(failure, Outcome.ERROR, false);
        assertThat(failure).hasMessageContaining("has lost its file");
        assertThat(call(service.caller(), "hello")).isEqualTo("hello");
    }

    @Test
    void callerKeepsItsFileFreshAndMakesItsSocketAgain() throws Exception {
        Service service = open();
        Caller caller = service.caller();
        service.server(ECHO);
        caller.callAsync(0, new byte[0], LONG);
        Await.until("the caller sleeps", () -> files().stream().anyMatch(file -> file.endsWith(".sock")));
        Path socket = file(".sock");
        File calls = file(".calls").toFile();

        Files.delete(socket);
        assertThat(calls.setLastModified(0)).isTrue();

        Await.until("both are mended", () -> Files.exists(socket) && calls.lastModified() > 0);
    }

    @Test
    void messagesThatAreNotCallsAreIgnored() throws Exception {
        Service service = open();
        service.serve(ECHO);
        Caller caller = service.caller();
        Publisher publisher =
                closedLater(Slipring.connect(directory)).attach(NAME).publisher();
        Random random = new Random(2);

        for (int n = 0; n < 1000; n++) {
            byte[] junk = new byte[random.nextInt(200)];
            random.nextBytes(junk);
            for (int index = 0; n % 2 == 0 && index < Math.min(4, junk.length); index++) {
                // The number of our caller.
                junk[index] = 0;
            }
            publisher.publish(n, junk, LONG);
        }

        assertThat(call(caller, "hello")).isEqualTo("hello");
    }
}
