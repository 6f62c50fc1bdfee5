package dev.slipring.perf.compare.transport;

import io.aeron.Aeron;
import io.aeron.Image;
import io.aeron.ImageFragmentAssembler;
import io.aeron.Publication;
import io.aeron.Subscription;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.logbuffer.BufferClaim;
import io.aeron.logbuffer.FragmentHandler;
import io.aeron.protocol.DataHeaderFlyweight;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.AgentInvoker;
import org.jspecify.annotations.Nullable;

/**
 * Aeron IPC. A channel is a stream.
 *
 * <p>The driver, which moves the publisher's limit and zeroes terms, lives in the node {@code driver-node}. With
 * {@code driver-nap=0} that node's measured thread runs it, so that no third thread wants a core. Otherwise a thread of
 * its own does, and sleeps so many nanoseconds when idle. Neither the driver nor a client's conductor runs during
 * another contender's slice, so their timeouts are set out of reach.
 */
final class AeronTransport implements Transport {
    private static final long TIMEOUT_HOURS = 1;
    private static final long SETUP_NAP_NANOS = TimeUnit.MILLISECONDS.toNanos(2);
    private static final int MAX_MTU = 65_504;

    private final Settings settings;
    private final Payload payload;
    private final String directory;
    private final String uri;
    private final int mtu;
    private final long napNanos;
    private final @Nullable AgentInvoker driver;
    private volatile boolean driverWanted;
    private @Nullable Thread driverThread;
    private @Nullable Aeron client;
    private @Nullable Subscription subscription;
    private @Nullable Image image;

    AeronTransport(Site site) {
        settings = site.settings();
        payload = site.payload();
        directory = site.directory().resolve("aeron").toString();
        int term = settings.integer("term");
        mtu = Math.min(settings.integer("mtu"), Math.min(MAX_MTU, term / 8));
        uri = "aeron:ipc?term-length=" + term + "|mtu=" + mtu;
        napNanos = settings.number("driver-nap");
        driver = site.node() == settings.integer("driver-node") ? launchDriver(directory) : null;
        startDriverThread(SETUP_NAP_NANOS);
    }

    private static AgentInvoker launchDriver(String directory) {
        return MediaDriver.launch(new MediaDriver.Context()
                        .aeronDirectoryName(directory)
                        .threadingMode(ThreadingMode.INVOKER)
                        .termBufferSparseFile(false)
                        .clientLivenessTimeoutNs(TimeUnit.HOURS.toNanos(TIMEOUT_HOURS))
                        .publicationUnblockTimeoutNs(TimeUnit.HOURS.toNanos(2 * TIMEOUT_HOURS)))
                .sharedAgentInvoker();
    }

    private Aeron client() {
        if (client == null) {
            client = Aeron.connect(new Aeron.Context()
                    .aeronDirectoryName(directory)
                    .useConductorAgentInvoker(true)
                    .preTouchMappedMemory(true)
                    .driverTimeoutMs(TimeUnit.HOURS.toMillis(TIMEOUT_HOURS)));
        }
        return client;
    }

    @Override
    public Receiver receiver(String channel, Verifier verifier) {
        subscription = client().addSubscription(uri, channel.hashCode());
        FragmentHandler whole = (buffer, offset, length, header) -> verifier.accept(buffer, offset, length);
        FragmentHandler handler =
                payload.length + DataHeaderFlyweight.HEADER_LENGTH > mtu ? new ImageFragmentAssembler(whole) : whole;
        // Polling the one image spares the subscription's round robin.
        return limit -> Objects.requireNonNull(image).poll(handler, limit);
    }

    @Override
    public Sender sender(String channel) {
        return settings.is("turns", "yes") ? Sender.inTurns(open(channel), open(channel)) : open(channel);
    }

    private Sender open(String channel) {
        Publication publication = settings.is("publisher", "exclusive")
                ? client().addExclusivePublication(uri, channel.hashCode())
                : client().addPublication(uri, channel.hashCode());
        int length = payload.length;
        BufferClaim claim = new BufferClaim();
        return switch (settings.text("send")) {
            case "offer" -> (header, time) -> publication.offer(payload.stage(header, time), 0, length) > 0;
            case "claim" ->
                (header, time) -> {
                    if (publication.tryClaim(length, claim) < 0) {
                        return false;
                    }
                    payload.write(claim.buffer(), claim.offset(), header, time);
                    claim.commit();
                    return true;
                };
            default -> throw settings.unknownValue("send");
        };
    }

    @Override
    public void beginSlice() throws InterruptedException {
        while (subscription != null && image == null) {
            client().conductorAgentInvoker().invoke();
            image = subscription.hasNoImages() ? null : subscription.imageAtIndex(0);
        }
        stopDriverThread();
        if (napNanos > 0) {
            startDriverThread(napNanos);
        }
    }

    @Override
    public void endSlice() throws InterruptedException {
        stopDriverThread();
    }

    @Override
    public void tend() {
        if (driver != null && napNanos == 0) {
            driver.invoke();
        }
    }

    private void startDriverThread(long nanos) {
        AgentInvoker invoker = driver;
        if (invoker == null) {
            return;
        }
        driverThread = new Thread(() -> {
            while (driverWanted) {
                if (invoker.invoke() == 0) {
                    LockSupport.parkNanos(nanos);
                }
            }
        });
        driverWanted = true;
        driverThread.start();
    }

    private void stopDriverThread() throws InterruptedException {
        if (driverThread != null) {
            driverWanted = false;
            driverThread.join();
            driverThread = null;
        }
    }
}
