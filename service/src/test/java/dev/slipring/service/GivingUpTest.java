package dev.slipring.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.testing.Await;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** Calls that time out, are cancelled, find no server, or lose their caller or server to a close. */
class GivingUpTest extends ServiceFixture {
    private final List<String> started = new ArrayList<>();
    private final RequestHandler noting = (request, reply) -> started.add(new String(request.bytes(), UTF_8));

    @Test
    void callWithNoServerFailsAtOnceAndNeverRuns() throws Exception {
        Service service = open();
        Caller caller = service.caller();
        Duration never = Duration.ofDays(365_000_000);

        assertEnded(failureOf(() -> caller.call(0, bytes("before any"), never)), Outcome.NO_SERVER, false);
        Server first = service.serve(ECHO);
        assertThat(call(caller, "served")).isEqualTo("served");
        first.close();
        assertEnded(failureOf(caller.callAsync(0, bytes("after the last"), never)), Outcome.NO_SERVER, false);

        service.server(noting).poll(10);
        assertThat(started).isEmpty();
    }

    @Test
    void callThatWasGivenUpIsNotStarted() throws Exception {
        Service service = open();
        Server server = service.server(noting);
        Caller caller = service.caller();

        assertEnded(failureOf(() -> caller.call(0, bytes("blocking"), SHORT)), Outcome.TIMEOUT, false);
        assertEnded(failureOf(() -> caller.call(0, bytes("no time"), Duration.ZERO)), Outcome.TIMEOUT, false);
        assertEnded(failureOf(caller.callAsync(0, bytes("future"), SHORT)), Outcome.TIMEOUT, false);
        caller.callAsync(0, bytes("cancelled"), LONG).cancel(false);
        FutureTask<String> interrupted = new FutureTask<>(() -> call(caller, "interrupted"));
        Await.until("the cancelled call is withdrawn", () -> stats().callsInFlight() == 0);
        Thread thread = new Thread(interrupted);
        thread.start();
        Await.until("the call is sent", () -> stats().callsInFlight() == 1);
        thread.interrupt();
        assertThatThrownBy(interrupted::get).hasCauseInstanceOf(InterruptedException.class);
        CompletableFuture<byte[]> wanted = caller.callAsync(0, bytes("wanted"), LONG);

        server.poll(10);

        assertThat(replyOf(wanted)).isEmpty();
        assertThat(started).containsExactly("wanted");
    }

    @Test
    void lateReplyReachesNoLaterCall() throws Exception {
        CountDownLatch writing = new CountDownLatch(1);
        CountDownLatch go = new CountDownLatch(1);
        Service service = open();
        RequestHandler handler = (request, reply) -> {
            MutableDirectBuffer space = reply.claim(request.payload().capacity());
            if (request.tag() == 1) {
                writing.countDown();
                go.await();
            }
            space.putBytes(0, request.bytes());
        };
        Server slow = service.serve(handler);
        Caller caller = service.caller();
        CompletableFuture<byte[]> givenUp = caller.callAsync(1, bytes("old".repeat(100)), LONG);
        writing.await();
        givenUp.cancel(false);
        Await.until("the call is given up", () -> stats().callsInFlight() == 0);
        Server fast = service.server(handler);
        CompletableFuture<byte[]> later = caller.callAsync(0, bytes("new".repeat(100)), LONG);
        assertThat(fast.poll(1, LONG)).isOne();

        go.countDown();
        slow.close();

        assertThat(replyOf(later)).isEqualTo("new".repeat(100));
        for (int slot = 0; slot < caller.maxInFlight(); slot++) {
            assertThat(caller.trySend(slot, 0, new UnsafeBuffer(), 0, 0, LONG))
                    .as("slot %d is free again", slot)
                    .isTrue();
        }
    }

    @Test
    void callThatTimesOutRunsOnlyIfItSaysThatItMay() throws Exception {
        int calls = 3000;
        AtomicIntegerArray runs = new AtomicIntegerArray(calls);
        Service service = open();
        Server server = service.serve((request, reply) -> {
            runs.incrementAndGet(request.tag());
            reply.set(request.bytes());
        });
        Caller caller = service.caller();
        int[] expected = new int[calls];

        for (int n = 0; n < calls; n++) {
            byte[] request = bytes(Integer.toString(n).repeat(n % 50));
            try {
                assertThat(caller.call(n, request, Duration.ofNanos(1 + n % 97 * 300L)))
                        .isEqualTo(request);
                expected[n] = 1;
            } catch (CallException e) {
                assertThat(e.outcome()).isEqualTo(Outcome.TIMEOUT);
                expected[n] = e.mayHaveRun() ? 1 : 0;
            }
        }
        server.close();

        assertThat(runs).containsExactly(expected);
    }

    @Test
    void closingACallerEndsItsCallsAndRemovesItsFiles() throws Exception {
        Service service = open();
        Server server = service.server(noting);
        List<String> before = files();
        Caller caller = service.caller();
        List<FutureTask<?>> blocked = List.of(
                new FutureTask<>(() -> call(caller, "one")),
                new FutureTask<>(() -> call(caller, "two")),
                new FutureTask<>(() -> caller.poll(response -> {}, 1, LONG)));
        blocked.forEach(task -> new Thread(task).start());
        CompletableFuture<byte[]> future = caller.callAsync(0, bytes("three"), LONG);
        Await.until("all are sent", () -> stats().callsInFlight() == 3);

        caller.close();

        assertThat(blocked).allSatisfy(task -> assertThatThrownBy(task::get).hasMessageContaining("is closed"));
        assertThatThrownBy(future::get).hasCauseInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> call(caller, "four")).isInstanceOf(IllegalStateException.class);
        Await.until("the files have gone", () -> files().equals(before));
        server.poll(10);
        assertThat(started).isEmpty();
    }

    @Test
    void serverThatClosesInItsHandlerStillRepliesAndLeavesTheRestToOthers() throws Exception {
        Service service = open();
        List<Server> self = new ArrayList<>();
        self.add(service.server((request, reply) -> {
            self.get(0).close();
            reply.set(bytes("last words".repeat(20)));
        }));
        Server other = service.server(ECHO);
        Caller caller = service.caller();
        CompletableFuture<byte[]> first = caller.callAsync(0, bytes("first"), LONG);
        CompletableFuture<byte[]> second = caller.callAsync(0, bytes("second"), LONG);

        assertThat(self.get(0).poll(10)).isOne();
        other.poll(10);

        assertThat(replyOf(first)).isEqualTo("last words".repeat(20));
        assertThat(replyOf(second)).isEqualTo("second");
    }
}
