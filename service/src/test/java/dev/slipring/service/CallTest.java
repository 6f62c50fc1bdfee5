package dev.slipring.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** The three kinds of call, and what a handler can do with one. */
class CallTest extends ServiceFixture {
    private static final UnsafeBuffer SMALL = new UnsafeBuffer(new byte[32]);

    @Test
    void requestsAndRepliesOfEveryLengthArriveWhole() throws Exception {
        Service service = open();
        service.serve(ECHO);
        Caller caller = service.caller();
        Random random = new Random(1);
        IntStream longOnes = IntStream.of(4095, 4096, 4097, 70_000, 1 << 20, 200, 5);

        for (int length : IntStream.concat(IntStream.range(0, 130), longOnes).toArray()) {
            byte[] request = new byte[length];
            random.nextBytes(request);
            assertThat(caller.call(0, request, LONG)).isEqualTo(request);
        }
    }

    @Test
    void handlerSeesTheTagAndMayCutItsClaim() throws Exception {
        Service service = open();
        service.serve((request, reply) -> {
            reply.claim(5000).putStringWithoutLengthAscii(0, "x".repeat(5000));
            reply.truncate(request.tag());
        });
        Caller caller = service.caller();

        for (int length : new int[] {0, 7, 112, 113, 5000}) {
            assertThat(caller.call(length, new byte[0], LONG)).isEqualTo(bytes("x".repeat(length)));
        }
    }

    @Test
    void handlerThatWritesNothingRepliesWithNothing() throws Exception {
        Service service = open();
        service.serve((request, reply) -> {
            if (request.payload().capacity() > 0) {
                reply.set(request.bytes());
            }
        });
        Caller caller = service.caller();

        assertThat(call(caller, "earlier")).isEqualTo("earlier");
        assertThat(call(caller, "")).isEmpty();
    }

    @Test
    void errorsCarryTheHandlersMessageAndTheServerGoesOn() throws Exception {
        Service service = open(ServiceOptions.defaults().maxLength(10));
        service.serve((request, reply) -> {
            switch (request.tag()) {
                case 1 -> throw new IOException("no such account");
                case 2 -> reply.fail("€".repeat(2000));
                case 3 -> throw new IllegalStateException();
                case 4 -> reply.claim(11);
                default -> reply.set(bytes("fine"));
            }
        });
        Caller caller = service.caller();

        CallException thrown = failureOf(() -> caller.call(1, new byte[0], LONG));
        assertEnded(thrown, Outcome.ERROR, true);
        assertThat(thrown).hasMessage("no such account");
        assertThat(failureOf(caller.callAsync(2, new byte[0], LONG))).hasMessage("€".repeat(4096 / 3));
        assertThat(failureOf(() -> caller.call(3, new byte[0], LONG))).hasMessage("java.lang.IllegalStateException");
        assertThat(failureOf(() -> caller.call(4, new byte[0], LONG))).hasMessageContaining("this reply has 11 bytes");
        assertThat(call(caller, "")).isEqualTo("fine");
    }

    @Test
    void badRequestsAreRefusedAndUseNoSlot() throws Exception {
        Service service = open(ServiceOptions.defaults().maxLength(10));
        Caller caller = service.caller();

        assertThatThrownBy(() -> caller.call(0, new byte[11], LONG))
                .isInstanceOf(SlipringException.class)
                .hasMessageContaining("this request has 11 bytes");
        assertThatThrownBy(() -> caller.callAsync(0, new byte[11], LONG)).isInstanceOf(SlipringException.class);
        assertThatThrownBy(() -> caller.trySend(0, 0, SMALL, 30, 4, LONG))
                .isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(stats().callsInFlight()).isZero();
    }

    @Test
    void pollDeliversEachCallOnceWithItsIdAndSendingStopsAtTheLimit() throws Exception {
        Service service = open();
        Server server = service.server(ECHO);
        Caller caller = service.caller();
        int sent = 0;
        while (caller.trySend(sent, 0, new UnsafeBuffer(bytes("n" + (sent + 100))), 0, 4, LONG)) {
            sent++;
        }
        assertThat(sent).isEqualTo(caller.maxInFlight()).isEqualTo(256);
        assertThat(stats().callsInFlight()).isEqualTo(256);
        assertEnded(failureOf(() -> caller.call(0, new byte[0], SHORT)), Outcome.TIMEOUT, false);

        assertThat(server.poll(1000)).isEqualTo(256);
        Map<Long, String> replies = new HashMap<>();
        Consumer<Response> keep = response -> assertThat(
                        replies.put(response.id(), response.payload().getStringWithoutLengthAscii(0, 4)))
                .isNull();
        assertThat(caller.poll(keep, 56)).isEqualTo(56);
        assertThat(caller.poll(keep, 1000, LONG)).isEqualTo(200);

        assertThat(replies)
                .hasSize(256)
                .allSatisfy((id, reply) -> assertThat(reply).isEqualTo("n" + (id + 100)));
        assertThat(caller.poll(keep, 1, SHORT)).isZero();
        assertThat(stats().callsInFlight()).isZero();
    }

    @Test
    void spinningServerRunsEachCallOnceAndInOrderWhicheverWayItComes() {
        Service service = open();
        List<Integer> order = new ArrayList<>();
        Server server = service.server((request, reply) -> {
            order.add(request.tag());
            reply.set(request.bytes());
        });
        List<Caller> callers = List.of(service.caller(), service.caller());
        Random random = new Random(3);
        byte[] noise = new byte[200];
        random.nextBytes(noise);
        Consumer<Response> check =
                response -> assertThat(response.payload().compareTo(new UnsafeBuffer(noise, 0, (int) response.id())))
                        .isZero();

        int sent = 0;
        int answered = 0;
        while (sent < 5000) {
            Caller caller = callers.get(random.nextInt(2));
            for (int burst = 1 + random.nextInt(5) / 3; burst > 0; burst--) {
                int length = random.nextInt(noise.length);
                caller.trySend(length, sent++, new UnsafeBuffer(noise), 0, length, LONG);
            }
            while (answered < sent) {
                server.poll(1 + random.nextInt(3));
                answered += caller.poll(check, 10);
            }
        }

        assertThat(server.poll(10)).isZero();
        assertThat(order).isEqualTo(IntStream.range(0, sent).boxed().toList());
    }

    @Test
    void responseWhoseHandlerThrowsIsNotDeliveredAgainAndLosesNoOther() {
        Service service = open();
        Server server = service.server(ECHO);
        Caller caller = service.caller();
        caller.trySend(1, 0, SMALL, 0, 1, LONG);
        caller.trySend(2, 0, SMALL, 0, 1, LONG);
        server.poll(2);

        assertThatThrownBy(() -> caller.poll(response -> caller.poll(inner -> {}, 1), 2))
                .hasMessageContaining("is being polled");

        List<Long> ids = new ArrayList<>();
        caller.poll(response -> ids.add(response.id()), 2);
        assertThat(ids).containsExactly(2L);
    }

    @Test
    void sleepingPollLearnsOfACallThatAnotherThreadSends() throws Exception {
        Caller caller = open().caller();
        AtomicReference<Outcome> outcome = new AtomicReference<>();
        Thread sender = new Thread(() -> {
            Await.until("the poll sleeps", () -> files().stream().anyMatch(file -> file.endsWith(".sock")));
            caller.trySend(1, 0, SMALL, 0, 1, LONG);
        });
        sender.start();

        assertThat(caller.poll(response -> outcome.set(response.outcome()), 1, LONG))
                .isOne();
        assertThat(outcome).hasValue(Outcome.NO_SERVER);
        sender.join();
    }

    @Test
    void futuresBeyondTheLimitQueueUpAndMayBeChained() throws Exception {
        Service service = open();
        Server server = service.server(ECHO);
        Caller caller = service.caller();
        List<CompletableFuture<byte[]>> futures = IntStream.range(0, 2000)
                .mapToObj(n -> caller.callAsync(0, bytes("n" + n), LONG))
                .map(first -> first.thenCompose(reply -> caller.callAsync(0, reply, LONG)))
                .toList();
        assertEnded(failureOf(caller.callAsync(0, bytes("queued"), SHORT)), Outcome.TIMEOUT, false);

        for (int taken = 0; taken < 4000; ) {
            taken += server.poll(100, LONG);
        }

        for (int n = 0; n < futures.size(); n++) {
            assertThat(replyOf(futures.get(n))).isEqualTo("n" + n);
        }
    }

    @Test
    void threadsShareACallerAndServersShareTheCallsAndEachRunsOnce() throws Exception {
        int threads = 8;
        int calls = 300;
        AtomicIntegerArray runs = new AtomicIntegerArray(threads * calls);
        AtomicIntegerArray byServer = new AtomicIntegerArray(3);
        Service service = open();
        for (int index = 0; index < byServer.length(); index++) {
            int server = index;
            service.serve((request, reply) -> {
                runs.incrementAndGet(request.tag());
                byServer.incrementAndGet(server);
                if (request.tag() % 10 == 0) {
                    // Long enough for the caller's threads to sleep.
                    LockSupport.parkNanos(500_000);
                }
                reply.set(request.bytes());
            });
        }
        Caller caller = service.caller();
        List<Callable<Void>> tasks = new ArrayList<>();
        for (int thread = 0; thread < threads; thread++) {
            int first = thread * calls;
            tasks.add(() -> {
                for (int tag = first; tag < first + calls; tag++) {
                    byte[] request = bytes(Integer.toString(tag).repeat(tag % 60));
                    byte[] reply =
                            tag % 7 == 0 ? caller.callAsync(tag, request, LONG).get() : caller.call(tag, request, LONG);
                    assertThat(reply).isEqualTo(request);
                }
                return null;
            });
        }
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            for (Future<Void> task : pool.invokeAll(tasks)) {
                task.get();
            }
        } finally {
            pool.shutdownNow();
        }

        assertThat(runs).containsOnly(1);
        assertThat(byServer).doesNotContain(0);
    }

    @Test
    void requestAndReplyCannotBeUsedAfterTheirHandler() throws Exception {
        Service service = open();
        List<Object> kept = new ArrayList<>();
        Server server = service.server((request, reply) -> kept.addAll(List.of(request, reply, request.payload())));
        Caller caller = service.caller();
        caller.trySend(0, 0, new UnsafeBuffer(new byte[500]), 0, 500, LONG);
        server.poll(1);

        assertThatThrownBy(((Request) kept.get(0))::payload).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> ((Reply) kept.get(1)).claim(1)).hasMessageContaining("Use defer()");
        assertThatThrownBy(() -> ((DirectBuffer) kept.get(2)).getByte(0)).isInstanceOf(IndexOutOfBoundsException.class);
    }

    @Test
    void bufferThatWrapsAPayloadOutlivesTheCallersFile() {
        Service service = open();
        UnsafeBuffer kept = new UnsafeBuffer();
        Server server = service.server((request, reply) -> kept.wrap(request.payload()));
        service.caller().trySend(0, 0, new UnsafeBuffer(bytes("k".repeat(500))), 0, 500, LONG);
        server.poll(1);

        service.close();

        assertThat(kept.getByte(499)).isEqualTo((byte) 'k');
    }

    @Test
    void handlerMayCallAnotherService() throws Exception {
        Service inner = closedLater(Service.open(directory, "inner", ServiceOptions.defaults()));
        inner.serve((request, reply) -> reply.set(bytes(new String(request.bytes(), UTF_8) + "!")));
        Caller toInner = inner.caller();
        Service outer = open();
        outer.serve((request, reply) -> reply.set(toInner.call(0, request.bytes(), LONG)));

        assertThat(call(outer.caller(), "hello")).isEqualTo("hello!");
    }

    @Test
    void polledCallsAllocateNothing() {
        Service service = open();
        Server server = service.server((request, reply) -> reply.claim(32).putBytes(0, request.payload(), 0, 32));
        Caller caller = service.caller();
        AtomicInteger replies = new AtomicInteger();
        Consumer<Response> count =
                response -> replies.addAndGet(response.payload().capacity() / 32);
        com.sun.management.ThreadMXBean threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        int calls = 20_000;

        long before = 0;
        for (int call = -calls; call < calls; call++) {
            before = call == 0 ? threads.getCurrentThreadAllocatedBytes() : before;
            caller.trySend(call, 0, SMALL, 0, 32, LONG);
            server.poll(1);
            caller.poll(count, 1);
        }

        // Not zero: a call that loses its core for a millisecond asks the kernel who is alive.
        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(calls);
        assertThat(replies).hasValue(2 * calls);
    }
}
