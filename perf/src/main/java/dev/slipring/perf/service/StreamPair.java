package dev.slipring.perf.service;

import dev.slipring.client.TopicOptions;
import dev.slipring.perf.compare.transport.Payload;
import dev.slipring.perf.compare.transport.Settings;
import dev.slipring.perf.compare.transport.Transport;
import dev.slipring.perf.compare.transport.Verifier;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Calls made by hand over one channel each way, with the transports and settings of {@code compare}. A reply is matched
 * to its request by a sequence number alone: there is no deadline, routing or liveness to pay for.
 */
final class StreamPair implements End {
    private final Transport transport;
    private final Verifier verifier;
    private final boolean calls;
    private final int inFlight;
    private Transport.@Nullable Receiver receiver;
    private Transport.@Nullable Sender sender;
    private long header;

    StreamPair(Style.Rival rival, Style style, Path directory, boolean calls) {
        Settings settings = Settings.parse("size=32,subscription=" + (style.blocks() ? "sleeping" : "lossless"))
                .with(settingsOf(rival));
        Payload payload = new Payload(settings);
        int node = calls ? 0 : 1;
        this.transport = Transport.open(new Transport.Site(directory, node, settings, payload));
        this.verifier = new Verifier(payload, false, null);
        this.calls = calls;
        this.inFlight = style.inFlight;
        this.header = Payload.firstHeader(node);
    }

    private static String settingsOf(Style.Rival rival) {
        TopicOptions topic = TopicOptions.defaults();
        return switch (rival) {
            case TOPICS ->
                "transport=slipring,publisher=shared,send=offer,step-back=yes,idle-clients=0,cells=" + topic.cells()
                        + ",arena=" + topic.arenaBytes() + ",cell-size=" + topic.cellSize();
            case AERON -> "transport=aeron,publisher=concurrent,send=claim,term=1m,mtu=64k,driver-node=0,driver-nap=0";
            case SOCKET -> "transport=socket";
            case SERVICE -> throw new IllegalArgumentException("a service is no pair of streams");
        };
    }

    @Override
    public void listen() throws IOException {
        receiver = transport.receiver(calls ? Transport.BACK : Transport.OUT, verifier);
    }

    @Override
    public void connect() throws IOException {
        sender = transport.sender(calls ? Transport.OUT : Transport.BACK);
    }

    @Override
    public void beginSlice() throws IOException, InterruptedException {
        verifier.beginSlice();
        transport.beginSlice();
    }

    @Override
    public void endSlice() throws InterruptedException {
        transport.endSlice();
    }

    @Override
    public void tend() {
        transport.tend();
    }

    @Override
    public void send(boolean last) throws IOException {
        while (!Objects.requireNonNull(sender).trySend(last ? header | Payload.LAST : header, 0)) {
            transport.tend();
        }
        header++;
    }

    @Override
    public int receive() throws IOException, InterruptedException {
        long before = verifier.received();
        Objects.requireNonNull(receiver).poll(inFlight);
        return (int) (verifier.received() - before);
    }

    @Override
    public boolean answer() throws IOException, InterruptedException {
        int requests = receive();
        if (requests == 0) {
            Thread.onSpinWait();
        }
        boolean finished = verifier.finishedSenders() > 0;
        for (int left = requests; left > 0; left--) {
            send(finished && left == 1);
        }
        return !finished;
    }
}
