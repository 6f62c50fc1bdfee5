package dev.slipring.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Callers in processes of their own, killed and stopped, and what they leave behind. */
class CallerCrashTest extends ServiceFixture {
    private final AtomicInteger runs = new AtomicInteger();
    private final RequestHandler counting = (request, reply) -> {
        runs.incrementAndGet();
        reply.set(request.bytes());
    };

    private static void send(Child peer, int callers, int calls, int length, long timeoutMillis) throws Exception {
        peer.writeLine(callers + " " + calls + " " + length + " " + timeoutMillis);
        assertThat(peer.readLine()).isEqualTo("sent");
    }

    /** Lets a request grow older than one that a server starts unasked. */
    private static void age(long millis) {
        long start = System.nanoTime();
        while (System.nanoTime() - start < millis * 1_000_000) {
            LockSupport.parkNanos(1_000_000);
        }
    }

    @Test
    void deadCallersRequestsAreNotStarted() throws Exception {
        Server server = open().server(counting);
        Child doomed = peer("caller");
        send(doomed, 1, 3, 10, LONG.toMillis());
        // The server now has this caller's file open, and knows it as alive.
        assertThat(server.poll(1)).isOne();
        send(doomed, 1, 3, 10, LONG.toMillis());

        doomed.kill();
        age(3);

        assertThat(server.poll(10)).isZero();
        assertThat(runs).hasValue(1);
    }

    @Test
    void deadCallersMailboxIsNotUsedByAServerThatWasAway() throws Exception {
        Server server = open().server(counting);
        Child doomed = peer("caller");
        doomed.writeLine("twice");
        Await.until("the first call has run", () -> server.poll(2) == 1);
        doomed.writeLine("go");
        assertThat(doomed.readLine()).isEqualTo("sent");

        doomed.kill();
        age(3);

        for (int poll = 0; poll < 100; poll++) {
            assertThat(server.poll(1)).isZero();
        }
    }

    @Test
    void pausedCallersRequestsAreNotStartedAfterTheirDeadline() throws Exception {
        Server server = open().server(counting);
        Child paused = peer("caller");
        send(paused, 1, 3, 10, 5);
        send(paused, 1, 1, 10, LONG.toMillis());

        paused.signal("STOP");
        age(6);

        assertThat(server.poll(10)).isOne();
        assertThat(runs).hasValue(1);
    }

    @Test
    void pausedCallerWithEverySlotFullHoldsUpNobody() throws Exception {
        Service service = open();
        Server polled = service.server(counting);
        Child paused = peer("caller");
        send(paused, 1, 256, 20_000, LONG.toMillis());
        paused.signal("STOP");

        assertThat(polled.poll(1000)).isEqualTo(256);
        assertThat(runs).hasValue(256);

        service.serve(counting);
        Caller other = service.caller();
        for (int n = 0; n < 100; n++) {
            assertThat(other.call(0, new byte[20_000], LONG)).hasSize(20_000);
        }
        assertThat(stats().callsInFlight()).isEqualTo(256);
    }

    @Test
    void callerThatHasDroppedItsLocksKeepsItsFileAndItsCalls() throws Exception {
        Server server = open().server(counting);
        Child caller = peer("caller");
        send(caller, 1, 1, 10, LONG.toMillis());

        dropLocksAndStop(caller);
        open();
        age(3);

        assertThat(server.poll(1)).isOne();
        assertThat(runs).hasValue(1);
    }

    @Test
    void nextToOpenRemovesWhatCallersLeftWhileNoServerRan() throws Exception {
        open().close();
        List<String> before = files();
        Child doomed = peer("caller");
        send(doomed, 3, 1, 10, LONG.toMillis());
        doomed.kill();
        assertThat(files()).filteredOn(file -> file.endsWith(".calls")).hasSize(3);
        assertThat(stats().callers()).isZero();

        open();

        assertThat(files()).isEqualTo(before);
    }

    @Test
    void tenThousandCallersLeaveTheServerAsItWas() throws Exception {
        Child server = peer("echo");
        Service service = open();
        Await.until("the server sleeps", () -> files().stream().anyMatch(file -> file.endsWith(".sock")));
        List<String> filesBefore = files();
        comeAndGo(service, 20);
        Await.until("the first have been cleaned up", () -> mappings(server).size() == 1);
        List<String> mappingsBefore = mappings(server);
        long descriptorsBefore = descriptors(server);

        for (int round = 0; round < 2; round++) {
            Child doomed = peer("caller");
            send(doomed, 500, 2, round == 0 ? 32 : 5000, LONG.toMillis());
            comeAndGo(service, 4500);
            doomed.kill();
        }

        Await.until("the directory is as it was", () -> files().equals(filesBefore));
        Await.until("the mappings are as they were", () -> mappings(server).equals(mappingsBefore));
        Await.until("the descriptors are as they were", () -> descriptors(server) <= descriptorsBefore);
        assertThat(call(service.caller(), "still there")).isEqualTo("still there");
        assertThat(server.errors()).isEmpty();
    }

    private static void comeAndGo(Service service, int callers) throws InterruptedException {
        for (int n = 0; n < callers; n++) {
            try (Caller caller = service.caller()) {
                String request = Integer.toString(n).repeat(n % 50);
                assertThat(call(caller, request)).isEqualTo(request);
            }
        }
    }

    private List<String> mappings(Child process) {
        try (Stream<String> lines =
                Files.lines(Path.of("/proc/" + process.process().pid() + "/maps"))) {
            return lines.filter(line -> line.contains(directory.toString())).toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static long descriptors(Child process) {
        try (Stream<Path> open = Files.list(Path.of("/proc/" + process.process().pid() + "/fd"))) {
            return open.count();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
