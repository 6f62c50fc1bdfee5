package dev.slipring.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException;
import dev.slipring.testing.Await;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Calls that are answered after their handler has returned. */
class DeferredReplyTest extends ServiceFixture {
    private final List<DeferredReply> deferred = new ArrayList<>();
    private Service service;
    private Caller caller;

    @BeforeEach
    void openCaller() {
        service = open(ServiceOptions.defaults().maxLength(1000));
        caller = service.caller();
    }

    private Server deferring() {
        return service.server((request, reply) -> deferred.add(reply.defer()));
    }

    private CompletableFuture<byte[]> takenBy(Server server) {
        CompletableFuture<byte[]> future = caller.callAsync(0, new byte[0], LONG);
        assertThat(server.poll(1)).isOne();
        return future;
    }

    @Test
    void answersComeFromAnyThreadInAnyOrderAndOnlyOnce() throws Exception {
        Server server = deferring();
        CompletableFuture<byte[]> first = takenBy(server);
        CompletableFuture<byte[]> second = takenBy(server);

        assertThat(CompletableFuture.supplyAsync(() -> deferred.get(1).send(bytes("2".repeat(500))))
                        .get())
                .isTrue();
        assertThat(replyOf(second)).isEqualTo("2".repeat(500));
        assertThat(first).isNotDone();
        assertThat(deferred.get(0).fail("no")).isTrue();

        assertThat(failureOf(first)).hasMessage("no");
        assertThatThrownBy(() -> deferred.get(1).send(bytes("again"))).hasMessageContaining("answered already");
    }

    @Test
    void answerWaitsForItsHandlerToFinishWithTheRequest() throws Exception {
        Server server = service.server((request, reply) -> {
            byte[] answer = bytes("early");
            assertThat(reply.defer().send(answer)).isTrue();
            answer[0] = '?';
            assertThat(stats().callsInFlight()).isOne();
            assertThatThrownBy(() -> reply.claim(1)).hasMessageContaining("deferred");
        });

        assertThat(replyOf(takenBy(server))).isEqualTo("early");
    }

    @Test
    void forgottenCallsUseUpNoSlotAndTheirAnswersReachNoLaterCall() throws Exception {
        Server server = deferring();
        for (int n = 0; n < caller.maxInFlight() + 1; n++) {
            CompletableFuture<byte[]> future = takenBy(server);
            future.cancel(false);
            if (n % 64 == 0) {
                Await.until("the calls are given up", () -> stats().callsInFlight() == 0);
            }
        }
        CompletableFuture<byte[]> later = takenBy(server);
        DeferredReply wanted = deferred.remove(deferred.size() - 1);

        assertThat(deferred).noneMatch(stale -> stale.send(bytes("stale")));

        assertThat(wanted.send(bytes("fresh"))).isTrue();
        assertThat(replyOf(later)).isEqualTo("fresh");
    }

    @Test
    void handlerThatThrowsAfterDeferringHasAnswered() {
        Server server = service.server((request, reply) -> {
            deferred.add(reply.defer());
            throw new IllegalStateException("the pool is full");
        });

        assertThat(failureOf(takenBy(server))).hasMessage("the pool is full");
        assertThat(deferred.get(0).send(new byte[0])).isFalse();
    }

    @Test
    void answerThatIsTooLongFailsOnBothSides() {
        CompletableFuture<byte[]> future = takenBy(deferring());

        assertThatThrownBy(() -> deferred.get(0).send(new byte[1001])).isInstanceOf(SlipringException.class);
        assertThat(failureOf(future)).hasMessageContaining("this reply has 1001 bytes");
    }

    @Test
    void answerThatAnErrorCutsShortFailsOnBothSides() {
        CompletableFuture<byte[]> future = takenBy(deferring());
        UnsafeBuffer failing = new UnsafeBuffer(new byte[500]) {
            @Override
            public long addressOffset() {
                throw new OutOfMemoryError("as when the heap is full");
            }
        };

        assertThatThrownBy(() -> deferred.get(0).send(failing, 0, 500)).isInstanceOf(OutOfMemoryError.class);
        assertEnded(failureOf(future), Outcome.ERROR, true);
    }

    @Test
    void closingTheServerEndsItsUnansweredCalls() {
        Server server = deferring();
        CompletableFuture<byte[]> future = takenBy(server);

        server.close();

        assertEnded(failureOf(future), Outcome.SERVER_DIED, true);
        assertThat(deferred.get(0).send(new byte[0])).isFalse();
    }

    @Test
    void answerToACallerThatHasGoneSaysSo() {
        CompletableFuture<byte[]> future = takenBy(deferring());

        caller.close();

        assertThatThrownBy(future::get).hasCauseInstanceOf(IllegalStateException.class);
        assertThat(deferred.get(0).send(new byte[500])).isFalse();
    }
}
