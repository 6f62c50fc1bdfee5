package dev.slipring.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Slipring;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Servers in processes of their own, killed and stopped before, in and after a call. */
class ServerCrashTest extends ServiceFixture {
    private final AtomicInteger runs = new AtomicInteger();
    private final RequestHandler counting = (request, reply) -> {
        runs.incrementAndGet();
        reply.set(request.bytes());
    };

    private static CompletableFuture<byte[]> reaching(String point, Caller caller, Child server) throws Exception {
        CompletableFuture<byte[]> future = caller.callAsync(0, bytes(point), LONG);
        assertThat(server.readLine()).isEqualTo(point);
        return future;
    }

    @ParameterizedTest
    @ValueSource(strings = {"hold", "write", "defer"})
    void callWhoseServerIsKilledIsInDoubtAndNeverRunsAgain(String point) throws Exception {
        Child doomed = peer("server");
        Service service = open();
        Caller caller = service.caller();
        CompletableFuture<byte[]> future = reaching(point, caller, doomed);
        Server survivor = service.server(counting);

        doomed.kill();

        assertEnded(failureOf(future), Outcome.SERVER_DIED, true);
        CompletableFuture<byte[]> next = caller.callAsync(0, bytes("next".repeat(100)), LONG);
        Await.until("the dead server's job is done with", () -> {
            survivor.poll(10);
            return next.isDone() && unfinishedJobs() == 0;
        });
        assertThat(replyOf(next)).isEqualTo("next".repeat(100));
        assertThat(runs).hasValue(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"hold", "write", "defer"})
    void idempotentCallIsTakenOverOnce(String point) throws Exception {
        Child doomed = peer("idempotent");
        CompletableFuture<byte[]> future = reaching(point, open().caller(), doomed);
        open(ServiceOptions.defaults().idempotent()).serve(counting);

        doomed.kill();

        assertThat(replyOf(future)).isEqualTo(point);
        Await.until("the dead server's job is done with", () -> unfinishedJobs() == 0);
        assertThat(runs).hasValue(1);
    }

    private int unfinishedJobs() {
        try (Slipring slipring = Slipring.connect(directory)) {
            return slipring.stats(NAME).subscriptions().get(0).leases();
        }
    }

    @Test
    void lastServersDeathTellsTheStartedCallFromTheWaitingOne() throws Exception {
        Child doomed = peer("idempotent");
        Caller caller = open().caller();
        CompletableFuture<byte[]> started = reaching("hold", caller, doomed);
        CompletableFuture<byte[]> waiting = caller.callAsync(0, bytes("waiting"), LONG);

        doomed.kill();

        assertEnded(failureOf(started), Outcome.SERVER_DIED, true);
        assertEnded(failureOf(waiting), Outcome.NO_SERVER, false);
        assertEnded(failureOf(() -> call(caller, "later")), Outcome.NO_SERVER, false);
    }

    @Test
    void successorIsNotMistakenForTheServerThatDied() throws Exception {
        Child doomed = peer("server");
        Service service = open();
        Caller caller = service.caller();
        caller.trySend(1, 0, new UnsafeBuffer(bytes("hold")), 0, 4, LONG);
        assertThat(doomed.readLine()).isEqualTo("hold");
        doomed.kill();
        service.serve(counting);

        assertThat(pollOutcomes(caller)).containsExactly(Outcome.SERVER_DIED);
    }

    @Test
    void replyOutlivesItsServer() throws Exception {
        Child doomed = peer("server");
        Caller caller = open().caller();
        caller.trySend(1, 0, new UnsafeBuffer(bytes("quick")), 0, 5, LONG);
        assertThat(call(caller, "after it")).isEqualTo("answered after it");

        doomed.kill();

        assertThat(pollOutcomes(caller)).containsExactly(Outcome.REPLY);
    }

    private static List<Outcome> pollOutcomes(Caller caller) throws InterruptedException {
        List<Outcome> outcomes = new ArrayList<>();
        caller.poll(response -> outcomes.add(response.outcome()), 10, LONG);
        return outcomes;
    }

    @Test
    void pausedServerIsNotDeadAndKeepsOnlyItsOwnCall() throws Exception {
        Child paused = peer("idempotent");
        Caller caller = open().caller();
        CompletableFuture<byte[]> held = reaching("hold", caller, paused);
        paused.signal("STOP");

        assertEnded(failureOf(() -> caller.call(0, bytes("x"), SHORT.multipliedBy(10))), Outcome.TIMEOUT, false);
        open(ServiceOptions.defaults().idempotent()).serve(counting);
        assertThat(call(caller, "other")).isEqualTo("other");
        assertThat(held).isNotDone();

        paused.signal("CONT");
        paused.writeLine("go");
        assertThat(replyOf(held)).isEqualTo("answered hold");
        assertThat(runs).hasValue(1);
    }

    @Test
    void serverThatHasDroppedItsLocksIsNotDead() throws Exception {
        Child server = peer("server");
        Caller caller = open().caller();
        CompletableFuture<byte[]> held = reaching("hold", caller, server);

        dropLocksAndStop(server);

        assertEnded(failureOf(() -> caller.call(0, bytes("x"), SHORT.multipliedBy(5))), Outcome.TIMEOUT, false);
        server.signal("CONT");
        server.writeLine("go");
        assertThat(replyOf(held)).isEqualTo("answered hold");
    }

    @Test
    void serverThatClosesIsGoneThoughItsProcessGoesOn() throws Exception {
        Child server = peer("server");
        Caller caller = open().caller();
        CompletableFuture<byte[]> unanswered = reaching("defer", caller, server);

        server.writeLine("close");

        assertEnded(failureOf(unanswered), Outcome.SERVER_DIED, true);
        assertThat(server.process().isAlive()).isTrue();
    }

    @Test
    void callsOutlastAFullTopicBehindAPausedServer() throws Exception {
        Service service = open();
        Server idle = service.server(counting);
        for (int callers = 0; callers < 70; callers++) {
            try (Caller flooder = service.caller()) {
                for (int n = 0; n < flooder.maxInFlight(); n++) {
                    flooder.trySend(n, 0, new UnsafeBuffer(), 0, 0, LONG);
                }
            }
        }
        Caller caller = service.caller();
        assertEnded(failureOf(() -> caller.call(0, bytes("x"), SHORT)), Outcome.TIMEOUT, false);
        CompletableFuture<byte[]> patient = caller.callAsync(0, bytes("patient"), LONG);

        Await.until("the call is answered", () -> idle.poll(20_000) == 0 && patient.isDone());

        assertThat(replyOf(patient)).isEqualTo("patient");
        assertThat(runs).hasValue(1);
    }
}
