package dev.slipring.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.Party;
import dev.slipring.service.internal.shared.ServiceTopic;
import dev.slipring.testing.Await;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** What holds from the moment that a cancel or a close returns. */
class StoppingTest extends ServiceFixture {
    @Test
    void cancelledCallIsNotStartedThoughTheThreadOfTheFuturesIsBusy() throws Exception {
        Service service = open();
        Server server = service.server(ECHO);
        Caller caller = service.caller();
        CompletableFuture<Void> busy = new CompletableFuture<>();
        CompletableFuture<Void> go = new CompletableFuture<>();
        CompletableFuture<Void> action = caller.callAsync(0, bytes("first"), LONG)
                .thenRun(() -> {
                    busy.complete(null);
                    go.join();
                });
        server.poll(1);
        busy.join();

        assertThat(caller.callAsync(0, bytes("cancelled"), LONG).cancel(false)).isTrue();
        int started = server.poll(10);

        go.complete(null);
        action.join();
        assertThat(started).isZero();
        Await.until("the slot is free", () -> stats().callsInFlight() == 0);
        CompletableFuture<byte[]> next = caller.callAsync(0, bytes("next"), LONG);
        server.poll(10);
        assertThat(replyOf(next)).isEqualTo("next");
    }

    @Test
    void closedCallersCallIsNotStartedThoughAPollIsUnderWay() {
        Service service = open();
        Server server = service.server(ECHO);
        Caller caller = service.caller();
        caller.trySend(1, 0, new UnsafeBuffer(), 0, 0, LONG);
        server.poll(1);
        caller.trySend(2, 0, new UnsafeBuffer(), 0, 0, LONG);
        List<Integer> started = new ArrayList<>();

        caller.poll(
                response -> {
                    caller.close();
                    started.add(server.poll(10));
                },
                1);

        assertThat(started).containsExactly(0);
    }

    @Test
    void twoHandlersMayCloseTheirServiceAtOnce() throws Exception {
        Service service = Service.open(directory, NAME, ServiceOptions.defaults());
        CyclicBarrier both = new CyclicBarrier(2);
        CountDownLatch closed = new CountDownLatch(2);
        RequestHandler shutDown = (request, reply) -> {
            both.await();
            service.close();
            closed.countDown();
        };
        service.serve(shutDown);
        service.serve(shutDown);
        Caller caller = open().caller();

        List<CompletableFuture<byte[]>> calls =
                List.of(caller.callAsync(0, bytes(""), LONG), caller.callAsync(0, bytes(""), LONG));

        assertThat(closed.await(LONG.toSeconds(), TimeUnit.SECONDS)).isTrue();
        assertThat(replyOf(calls.get(0)) + replyOf(calls.get(1))).isEmpty();
    }

    @Test
    void callerThatWasStartingUpWithTheServerIsCleanedUpAfter() {
        ServiceTopic topic = closedLater(ServiceTopic.open(directory, NAME, ServiceOptions.defaults()));
        Party.Identity slow = topic.join(Party.CALLER);
        open().caller().close();
        open().serve(ECHO);

        Path file = topic.files.calls(slow.number());
        CallFile.create(file, topic.layout, topic.files.access(), slow.signature())
                .unmap();
        slow.hold().release();

        Await.until("its file is removed", () -> !file.toFile().exists());
    }
}
