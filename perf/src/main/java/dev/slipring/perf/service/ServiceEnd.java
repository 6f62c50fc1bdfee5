package dev.slipring.perf.service;

import dev.slipring.service.Caller;
import dev.slipring.service.Outcome;
import dev.slipring.service.Reply;
import dev.slipring.service.Request;
import dev.slipring.service.Response;
import dev.slipring.service.Server;
import dev.slipring.service.Service;
import dev.slipring.service.ServiceOptions;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Calls to a service with the default options, whose handler reads the request and writes it back. */
final class ServiceEnd implements End {
    private static final int BYTES = 32;
    private static final int LAST = 1;
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private final Service service;
    private final Style style;
    private final boolean calls;
    private final UnsafeBuffer request = new UnsafeBuffer(ByteBuffer.allocateDirect(BYTES));
    private final Consumer<Response> onResponse = this::onResponse;
    private final Consumer<DirectBuffer> onReply = this::onReply;
    private @Nullable Caller caller;
    private @Nullable Server server;
    private long id;
    private boolean finished;

    ServiceEnd(Style style, Path directory, boolean calls) {
        this.service = Service.open(directory.resolve("topics"), "echo", ServiceOptions.defaults());
        this.style = style;
        this.calls = calls;
    }

    @Override
    public void listen() {
        server = calls ? null : service.server(this::onRequest);
    }

    @Override
    public void connect() {
        caller = calls ? service.caller() : null;
    }

    @Override
    public void beginSlice() {
        finished = false;
    }

    @Override
    public void endSlice() {}

    @Override
    public void tend() {}

    @Override
    public void send(boolean last) throws InterruptedException {
        id++;
        request.putLong(0, id);
        request.putLong(BYTES - Long.BYTES, id);
        int tag = last ? LAST : 0;
        if (style.blocks()) {
            Objects.requireNonNull(caller).call(tag, request, 0, BYTES, TIMEOUT, onReply);
        } else if (!Objects.requireNonNull(caller).trySend(id, tag, request, 0, BYTES, TIMEOUT)) {
            throw new IllegalStateException("the caller has no free slot");
        }
    }

    @Override
    public int receive() {
        return style.blocks() ? 1 : Objects.requireNonNull(caller).poll(onResponse, style.inFlight);
    }

    private void onResponse(Response response) {
        if (response.outcome() != Outcome.REPLY) {
            throw new IllegalStateException(response.message());
        }
        check(response.payload(), response.id());
    }

    private void onReply(DirectBuffer reply) {
        check(reply, id);
    }

    private static void check(DirectBuffer reply, long id) {
        if (reply.capacity() != BYTES || reply.getLong(0) != id || reply.getLong(BYTES - Long.BYTES) != id) {
            throw new IllegalStateException("call " + id + " got a wrong reply");
        }
    }

    @Override
    public boolean answer() throws InterruptedException {
        Server polled = Objects.requireNonNull(server);
        if ((style.blocks() ? polled.poll(1, TIMEOUT) : polled.poll(style.inFlight)) == 0) {
            Thread.onSpinWait();
        }
        return !finished;
    }

    private void onRequest(Request request, Reply reply) {
        DirectBuffer from = request.payload();
        MutableDirectBuffer to = reply.claim(BYTES);
        for (int at = 0; at < BYTES; at += Long.BYTES) {
            to.putLong(at, from.getLong(at));
        }
        finished = request.tag() == LAST;
    }
}
