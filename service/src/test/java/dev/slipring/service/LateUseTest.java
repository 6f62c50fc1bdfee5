package dev.slipring.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Buffers that are used after their call, or from another thread. Some of these faults would end the test's JVM. */
class LateUseTest extends ServiceFixture {
    private static final String TEXT = "k".repeat(500);

    private final Semaphore reading = new Semaphore(0);
    private final Semaphore closed = new Semaphore(0);

    private static void send(Caller caller, int tag, String request) {
        assertThat(caller.trySend(0, tag, new UnsafeBuffer(bytes(request)), 0, request.length(), LONG))
                .isTrue();
    }

    @ParameterizedTest
    @ValueSource(ints = {32, 500})
    void buffersOfADeferredCallNeverLeadToALaterOne(int length) {
        List<DirectBuffer> kept = new ArrayList<>();
        List<Throwable> refusals = new ArrayList<>();
        Service service = open();
        Server server = service.server((request, reply) -> {
            MutableDirectBuffer space = reply.claim(length);
            if (request.tag() == 1) {
                kept.addAll(List.of(request.payload(), space));
                reply.defer();
                return;
            }
            refusals.add(catchThrowable(() -> kept.get(0).getByte(0)));
            refusals.add(catchThrowable(() -> ((MutableDirectBuffer) kept.get(1)).putByte(0, (byte) 1)));
        });
        Caller caller = service.caller();
        send(caller, 1, "a".repeat(length));
        send(caller, 2, "b".repeat(length));

        assertThat(server.poll(2)).isEqualTo(2);

        assertThat(refusals).hasSize(2).hasOnlyElementsOfType(IndexOutOfBoundsException.class);
    }

    @ParameterizedTest
    @ValueSource(ints = {32, 500})
    void keptBuffersGiveAnotherThreadNoWayIntoALaterCall(int length) {
        List<DirectBuffer> kept = new ArrayList<>();
        List<Throwable> refusals = new ArrayList<>();
        Service service = open();
        Server server = service.server((request, reply) -> {
            MutableDirectBuffer space = reply.claim(length);
            space.putBytes(0, request.payload(), 0, length);
            if (request.tag() == 1) {
                kept.addAll(List.of(request.payload(), space));
                return;
            }
            MutableDirectBuffer keptReply = (MutableDirectBuffer) kept.get(1);
            List<Runnable> uses = List.of(
                    () -> kept.get(0).getByte(0),
                    () -> new UnsafeBuffer(new byte[1]).putBytes(0, kept.get(0), 0, 1),
                    () -> keptReply.putByte(0, (byte) '!'),
                    () -> new UnsafeBuffer(keptReply).putByte(0, (byte) '!'));
            uses.forEach(use -> refusals.add(catchThrowable(CompletableFuture.runAsync(use)::join)));
        });
        Caller caller = service.caller();
        send(caller, 1, "a".repeat(length));
        send(caller, 2, "b".repeat(length));

        assertThat(server.poll(2)).isEqualTo(2);

        List<String> replies = new ArrayList<>();
        caller.poll(response -> replies.add(response.payload().getStringWithoutLengthAscii(0, length)), 2);
        assertThat(replies).containsExactly("a".repeat(length), "b".repeat(length));
        assertThat(refusals)
                .hasSize(4)
                .allSatisfy(refusal -> assertThat(refusal).hasCauseInstanceOf(IllegalStateException.class));
    }

    @ParameterizedTest
    @ValueSource(ints = {32, 500})
    void requestCannotBeWritten(int length) {
        List<DirectBuffer> seen = new ArrayList<>();
        Service service = open();
        Server server = service.server((request, reply) -> seen.add(request.payload()));
        send(service.caller(), 0, "a".repeat(length));

        server.poll(1);

        assertThat(seen).singleElement().isNotInstanceOf(MutableDirectBuffer.class);
    }

    @ParameterizedTest
    @ValueSource(ints = {32, 500})
    void serverCanBePolledByOneThreadAfterAnother(int length) throws Exception {
        Service service = open();
        Server server = service.server(ECHO);
        Caller caller = service.caller();
        for (String letter : List.of("a", "b", "c")) {
            CompletableFuture<byte[]> call = caller.callAsync(0, bytes(letter.repeat(length)), LONG);
            Thread poller = new Thread(() -> server.poll(1));
            poller.start();
            poller.join();

            assertThat(replyOf(call)).isEqualTo(letter.repeat(length));
        }
    }

    @Test
    void anotherThreadCannotAskForWhicheverRequestIsRunning() {
        List<Throwable> refusals = new ArrayList<>();
        Service service = open();
        Server server = service.server((request, reply) -> {
            refusals.add(catchThrowable(CompletableFuture.supplyAsync(request::bytes)::join));
            refusals.add(catchThrowable(CompletableFuture.supplyAsync(request::tag)::join));
        });
        send(service.caller(), 0, "secret");

        server.poll(1);

        assertThat(refusals)
                .hasSize(2)
                .allSatisfy(refusal -> assertThat(refusal).hasCauseInstanceOf(IllegalStateException.class));
    }

    @Test
    void readOnAnotherThreadOutlastsTheCallersFile() {
        List<CompletableFuture<String>> reads = new ArrayList<>();
        Service service = open();
        Server server = service.server(ECHO);
        Caller caller = service.caller();
        send(caller, 0, TEXT);
        server.poll(1);
        caller.poll(response -> reads.add(beginReading(response.payload())), 1);

        service.close();
        closed.release();

        assertThat(reads.get(0).join()).isEqualTo(TEXT);
    }

    private CompletableFuture<String> beginReading(DirectBuffer buffer) {
        StringWriter text = new StringWriter() {
            @Override
            public void write(int character) {
                if (getBuffer().length() == 0) {
                    reading.release();
                    closed.acquireUninterruptibly();
                }
                super.write(character);
            }
        };
        CompletableFuture<String> read = CompletableFuture.supplyAsync(() -> {
            buffer.getStringWithoutLengthAscii(0, TEXT.length(), text);
            return text.toString();
        });
        reading.acquireUninterruptibly();
        return read;
    }

    @Test
    void replyWhoseAddressWasTakenStaysMapped() {
        List<Long> addresses = new ArrayList<>();
        List<MutableDirectBuffer> kept = new ArrayList<>();
        Service service = open();
        Server server = service.server((request, reply) -> {
            MutableDirectBuffer space = reply.claim(TEXT.length());
            kept.add(space);
            space.putBytes(0, bytes(TEXT));
            addresses.add(space.addressOffset());
        });
        send(service.caller(), 0, "");
        server.poll(1);

        service.close();

        assertThat(new UnsafeBuffer(addresses.get(0), 1).getByte(0)).isEqualTo((byte) 'k');
        assertThat(kept.get(0).capacity()).isZero();
    }

    @Test
    void keptReplyGivesNoWayIntoAFileThatIsUnmapped() throws Exception {
        List<DirectBuffer> kept = new ArrayList<>();
        Service service = open();
        service.serve(ECHO);
        service.caller().call(0, new UnsafeBuffer(bytes(TEXT)), 0, TEXT.length(), LONG, kept::add);

        service.close();

        assertThatThrownBy(() -> {
                    ByteBuffer bytes = kept.get(0).byteBuffer();
                    bytes.get(0);
                })
                .isInstanceOf(IndexOutOfBoundsException.class);
    }
}
